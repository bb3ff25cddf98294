import importlib
from pathlib import Path

from pdeeg import aliases

RELEASED = Path(__file__).with_name("format-1") / "names.txt"


def test_every_released_name_can_still_be_imported():
    lost = []
    for line in RELEASED.read_text().splitlines():
        module, *names = line.split()
        found = importlib.import_module(module)
        lost += [f"{module}.{name}" for name in names if not hasattr(found, name)]
    assert not lost


def test_an_old_module_is_the_new_one_and_no_copy():
    for old, new in aliases.MODULES.items():
        if new:
            assert importlib.import_module(old) is importlib.import_module(new)
