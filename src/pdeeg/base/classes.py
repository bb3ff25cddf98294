"""Classes by their dotted names, as configs and stored models refer to them."""

import ast
import importlib
import os
import re
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import TypeVar

from pdeeg.base.errors import InputError
from pdeeg.base.workspace import project

Base = TypeVar("Base")

PLUGINS = "pdeeg.plugins."
TRUST = "PDEEG_TRUST"

# scikit-learn's packages of classifiers and transformers. The others read files, download, or set any parameter.
_SKLEARN = re.compile(
    r"sklearn\.(calibration|cluster|compose|covariance|cross_decomposition|decomposition|discriminant_analysis|dummy"
    r"|ensemble|feature_selection|gaussian_process|impute|isotonic|kernel_approximation|kernel_ridge|linear_model"
    r"|manifold|mixture|multiclass|naive_bayes|neighbors|neural_network|pipeline|preprocessing|random_projection"
    r"|svm|tree)\."
)
_XGBOOST = re.compile(r"xgboost\.(sklearn\.)?XGB(RF)?(Classifier|Regressor)$")
_TARGET = re.compile(r"""_target_["']?\s*:\s*["']?([\w.]+)""")


def class_name(instance: object) -> str:
    return f"{type(instance).__module__}.{type(instance).__qualname__}"


def find_class(name: str, base: type[Base]) -> type[Base]:
    """Import a subclass of ``base`` that the user names. For a name from a stored file, use `trusted_class`."""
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


def trusted_class(name: object, base: type[Base]) -> type[Base]:
    """Import a subclass of ``base`` that a stored file names. Someone else may have written that file.

    It must be a class that pdeeg or the study's plugins define, an estimator of scikit-learn or XGBoost, or one that
    the user `vouches` for or has imported. No other package is imported.
    """
    if not isinstance(name, str) or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"{name!r} is not the name of a class. Mend it, or train again.")
    if name.startswith(PLUGINS) and inside_a_run():
        raise InputError(
            f"{name} would come from {plugin_folder()}, which is part of a run. Work from your own study's folder, or "
            "read that code and then set PDEEG_HOME to the folder that holds plugins/."
        )
    if vouches(name) or _is_loaded(name, base):
        return find_class(name, base)
    script = any(part.startswith("__") or part in ("tests", "conftest") for part in name.split("."))
    if not script and (name.startswith("pdeeg.") or _SKLEARN.match(name) or _XGBOOST.match(name)):
        found = find_class(name, base)
        if _is_known(found):  # A module also offers whatever it has imported.
            return found
    raise InputError(
        f"{name} is refused: it is not a {'class' if base is object else base.__name__} that pdeeg trusts. A stored "
        "file may name only pdeeg's classes, this study's plugins and known estimators. If you trust that class, name "
        f"it in this study's conf/, or set {TRUST}={name}"
    )


def vouches(name: str) -> bool:
    """Whether a class is a ``_target_`` in the study's ``conf``, or it or its package is listed in $PDEEG_TRUST."""
    if any(f"{name}.".startswith(f"{entry}.") for entry in os.environ.get(TRUST, "").replace(",", " ").split()):
        return True
    if name.startswith("pdeeg.") or inside_a_run():
        return False
    texts = (path.read_text(encoding="utf-8", errors="replace") for path in (project() / "conf").rglob("*.yaml"))
    return any(name in _TARGET.findall(re.sub(r"(?m)(^|\s)#.*", "", text)) for text in texts)


def _is_loaded(name: str, base: type) -> bool:
    """Whether the running program has itself defined or imported this subclass of one of pdeeg's bases."""
    module, _, attribute = name.rpartition(".")
    found = getattr(sys.modules.get(module), "__dict__", {}).get(attribute)
    return base.__module__.startswith("pdeeg.") and isinstance(found, type) and issubclass(found, base)


def _is_known(kind: type) -> bool:
    name = f"{kind.__module__}.{kind.__name__}"
    is_estimator = hasattr(kind, "get_params") and (_SKLEARN.match(name) or _XGBOOST.match(name))
    return bool(name.startswith("pdeeg.") or is_estimator)


def inside_a_run() -> bool:
    """Whether the workspace is a run's or a model's folder, only because the command was started in it."""
    marks = ("run.json", "study.json", "pipeline.json", "MLmodel")
    return not os.environ.get("PDEEG_HOME") and any((project() / mark).exists() for mark in marks)


def plugin_folder() -> Path:
    return project() / "plugins"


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
