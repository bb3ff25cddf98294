"""Classes by their dotted names, as configs and stored models refer to them."""

import ast
import importlib
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import TypeVar

from pdeeg.base.errors import InputError
from pdeeg.base.workspace import workspace

Base = TypeVar("Base")

PLUGINS = "pdeeg.plugins."


def class_name(instance: object) -> str:
    return f"{type(instance).__module__}.{type(instance).__qualname__}"


def find_class(name: str, base: type[Base]) -> type[Base]:
    """Import a subclass of ``base``."""
    module, _, attribute = name.rpartition(".")
    try:
        found = getattr(importlib.import_module(module), attribute)
    except SyntaxError as error:
        raise InputError(f"{name} cannot be imported ({error.msg}). Mend {error.filename}:{error.lineno}.") from error
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"{name} cannot be imported ({error}). {_remedy(module)}") from error
    if not (isinstance(found, type) and issubclass(found, base)):
        raise InputError(f"{name} is not a {base.__name__} class. Name one that is.")
    return found


def plugin_folder() -> Path:
    return workspace() / "plugins"


def plugin_code(module: str) -> dict[str, str]:
    """Return the code of a plugin and of the plugins that it imports, without comments or layout."""
    code: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name in code or not (path := _plugin_file(name)):
            continue
        tree, parent = ast.parse(path.read_bytes(), path), name.rpartition(".")[0]
        code[name] = ast.unparse(tree)
        waiting += [parent, *_imports(tree, name if path.stem == "__init__" else parent)]
    return code


def _plugin_file(module: str) -> Path | None:
    if not module.startswith(PLUGINS):
        return None
    stem = plugin_folder().joinpath(*module.removeprefix(PLUGINS).split("."))
    return next((path for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py") if path.is_file()), None)


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    """Yield every imported name that may be a module."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (source, *(f"{source}.{alias.name}" for alias in node.names))


def _remedy(module: str) -> str:
    if module.startswith(PLUGINS) and not _plugin_file(module):
        return (
            f"It is not in {plugin_folder()}. Run this inside the study that has it, or set PDEEG_HOME to that study."
        )
    if _plugin_file(meant := PLUGINS + module.removeprefix("plugins.")):
        return f"Name that plugin's module in full: {meant}"
    return "Check its spelling, or install its package."
