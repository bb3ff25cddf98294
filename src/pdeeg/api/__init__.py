"""The Python API. It turns arguments into the config of the command line, and runs the same code."""
