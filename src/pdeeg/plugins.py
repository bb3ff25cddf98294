"""A study's own modules: ``plugins/hjorth.py`` in the workspace is imported as ``pdeeg.plugins.hjorth``.

As this needs no entry in ``sys.path``, it holds in every process that shares the workspace, however it was started.
"""

from pdeeg.base.classes import plugin_folder

__path__ = [str(plugin_folder())]
