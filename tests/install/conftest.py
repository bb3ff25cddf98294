import re
import sys
from pathlib import Path

import pytest

import pdeeg as package

ROOT = Path(__file__).parents[2]


@pytest.fixture
def add_examples():
    """Write the files that docs/extending.md shows."""

    def add(folder):
        page = (ROOT / "docs" / "extending.md").read_text()
        files = re.findall(r"^`(\S+)`\n\n```\w+\n(.*?)^```", page, re.M | re.S)
        assert len(files) == 6
        for name, text in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)

    return add


@pytest.fixture
def forget(monkeypatch):
    """Drop the imported plugins, as a new process would not have them."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python misses an edit within the same second.

    def drop():
        vars(package).pop("plugins", None)
        for name in [name for name in sys.modules if name.startswith("pdeeg.plugins")]:
            del sys.modules[name]

    drop()
    yield drop
    drop()
