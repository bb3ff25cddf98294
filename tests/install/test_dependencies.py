import ast
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from pdeeg.base.errors import InputError, import_extra

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def names(lines):
    wanted = map(Requirement, lines)
    return {canonicalize_name(item.name) for item in wanted if not item.marker or item.marker.evaluate()}


def imported(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_the_dependencies_are_what_the_source_imports():
    trees = [ast.parse(path.read_bytes()) for path in (ROOT / "src").rglob("*.py")]
    at_top = {name for tree in trees for name in imported(tree.body)}
    anywhere = {name for tree in trees for name in imported(ast.walk(tree))}
    for path in (ROOT / "conf").rglob("*.yaml"):
        anywhere.update(re.findall(r"_target_: (\w+)", path.read_text()))
    anywhere -= {"pdeeg", *sys.stdlib_module_names}
    found = metadata.packages_distributions()
    providers = {module: set(map(canonicalize_name, found.get(module, [module]))) for module in anywhere}

    base = names(PROJECT["dependencies"])
    extras = [lines for extra, lines in PROJECT["optional-dependencies"].items() if extra not in ("dev", "bench")]
    optional = set().union(*map(names, extras), {"distributed"})  # which dask[distributed] brings
    allowed = {module: base if module in at_top else base | optional for module in anywhere}
    assert {module for module in anywhere if not providers[module] & allowed[module]} == set()
    # DVC is run, not imported. Starlette reads forms with python-multipart, but does not require it.
    assert base - set().union(*providers.values()) == {"dvc", "python-multipart"}


def test_every_dependency_has_a_lower_bound_that_the_pinned_version_meets():
    pins = (line.split("==") for line in (ROOT / "constraints.txt").read_text().splitlines() if "==" in line)
    pinned = {canonicalize_name(name): version for name, version in pins}
    for wanted in map(Requirement, PROJECT["dependencies"]):
        assert ">=" in str(wanted.specifier), wanted  # `make test-lowest` installs that very version.
        if version := pinned.get(canonicalize_name(wanted.name)):
            assert version in wanted.specifier, wanted


def test_a_missing_extra_is_named_by_its_own_packages(monkeypatch):
    lines = ["numpy>=2.0", "ruff; extra == 'dev'", "yasa>=0.6.5; extra == 'sleep'"]
    monkeypatch.setattr(metadata, "requires", lambda _: lines)
    with pytest.raises(InputError, match=r"\[sleep\].* -m pip install 'yasa>=[\d.]+'$"):
        import_extra("not_installed", "sleep", "Staging")
