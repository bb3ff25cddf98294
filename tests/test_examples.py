import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

from pdeeg.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"
COMMANDS = [shlex.split(line) for line in re.findall(r"(?m)^(?:pdeeg|python) .*", (EXAMPLES / "README.md").read_text())]
ARGUMENTS = {Path(words[1]).name: words[2:] for words in COMMANDS if words[0] == "python"}


@pytest.fixture(scope="module")
def cohorts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PDEEG_HOME", str(folder))
        assert all(main(words[1:]) == 0 for words in COMMANDS if words[0] == "pdeeg")
    return folder


@pytest.fixture
def run(cohorts, monkeypatch, capsys):
    """Run a script, by default as examples/README.md does, and return what it printed."""

    def run(name, *arguments):
        monkeypatch.chdir(cohorts)
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments or ARGUMENTS[name])])
        capsys.readouterr()
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return capsys.readouterr().out

    return run


def estimate(printed):
    found = re.search(r"(-?[\d.]+), 95% CI (-?[\d.]+) to (-?[\d.]+)", printed)
    assert found, printed
    value, low, high = map(float, found.groups())
    assert low <= value <= high
    return value


def test_every_example_has_a_command():
    assert set(ARGUMENTS) == {path.name for path in EXAMPLES.glob("*.py")}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "chance"),
    [
        ("classes_from_bids.py", 0.5),
        ("moca_within_patients.py", 0),
        ("time_to_conversion.py", 0.5),
        ("own_estimator.py", 0.5),
    ],
)
def test_an_example_finds_the_simulated_effect(run, name, chance):
    assert estimate(run(name)) > chance


@pytest.mark.slow
def test_a_kept_model_is_applied_to_a_new_recording(run, home):
    assert re.search(r"(?m)^(control|pd): P\(control\) = [\d.]+, P\(pd\) = [\d.]+$", run("load_and_predict.py"))


@pytest.mark.slow
def test_moca_is_predicted_within_real_patients(run, real_data):
    if not (real_data / "pd-iowa").is_dir():
        pytest.skip("pd-iowa is not here")
    printed = run("moca_within_patients.py", real_data / "pd-iowa")
    assert "42 patients" in printed
    assert -1 < estimate(printed) < 1
