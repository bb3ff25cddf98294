import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest

import pdeeg.signal

LISTED = re.findall(r"(?m)^::: (\S+)", (Path(__file__).parents[1] / "docs" / "reference.md").read_text())


def documented(function):
    """Return the names that have a description in a numpydoc section of parameters."""
    section = re.search(r"(?ms)^Parameters\n-+\n(.*?)(?=^[^\n]+\n---|\Z)", inspect.getdoc(function) or "")
    entries = re.findall(r"(?m)^([*\w][*\w, ]*?)(?: :.*)?\n +\S", section[1] if section else "")
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def test_the_reference_lists_every_public_name():
    public = {f"{module.__name__}.{name}" for module in (pdeeg, pdeeg.signal) for name in module.__all__}
    assert public <= set(LISTED)


@pytest.mark.parametrize("name", LISTED)
def test_every_parameter_is_documented_and_no_other(name):
    found = resolve_name(name)
    assert inspect.getdoc(found)
    functions = [found]
    if inspect.isclass(found):
        functions = [method for key, method in vars(found).items() if inspect.isfunction(method) and key[0] != "_"]
    for function in functions:
        assert documented(function) == set(inspect.signature(function).parameters) - {"self"}, function.__qualname__
