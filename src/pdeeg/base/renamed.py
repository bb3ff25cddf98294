"""Serving old names from the tables in `pdeeg.aliases`, which stored runs and users' programs still use."""

import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any


class Renamed:
    """An import hook. A module that moved is the very module at its new place; a name that moved is looked up late.

    Parameters
    ----------
    modules
        The new name of each module or package that is gone. None: a package whose modules all moved.
    names
        By module, the full new name of each class, function or constant that has left it.
    """

    def __init__(self, modules: Mapping[str, str | None], names: Mapping[str, Mapping[str, str]]) -> None:
        self.modules, self.names = modules, names

    def install(self) -> None:
        sys.meta_path.insert(0, self)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in self.modules:
            return ModuleSpec(name, self, is_package=self.modules[name] is None)  # type: ignore[arg-type]
        if name in self.names and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin, self.names[name])
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Return None, so that Python creates the module in its default way."""

    def exec_module(self, module: ModuleType) -> None:
        if new := self.modules[module.__name__]:
            sys.modules[module.__name__] = importlib.import_module(new)


class _WithOldNames(SourceFileLoader):
    def __init__(self, module: str, path: str, names: Mapping[str, str]) -> None:
        super().__init__(module, path)
        self._names = names

    def exec_module(self, module: ModuleType) -> None:
        def look_up(name: str) -> Any:
            if name not in self._names:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            home, _, new = self._names[name].rpartition(".")
            return getattr(importlib.import_module(home), new)

        vars(module)["__getattr__"] = look_up
        super().exec_module(module)
