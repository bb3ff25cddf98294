"""From YAML files and ``key=value`` overrides to typed objects. Config goes no further in than this."""
