"""Inspection names the one file that would change everyone's analysis, and groups that differ in reference."""

import json

import numpy as np
import pytest

from pdeeg.base.parallel import Compute
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.table import TableDataset
from pdeeg.inspection.facts import inspect_cohort

TEN = ["C3", "C4", "Cz", "F3", "F4", "Fz", "O1", "O2", "P3", "P4"]


@pytest.fixture
def inspect(tmp_path, write_eeg):
    def run(*layouts):
        """Inspect one person for each (channels, rate). Every second is a patient."""
        lines = ["subject,file,group"]
        for n, (channels, sfreq) in enumerate(layouts):
            signal = np.random.default_rng(n).normal(0, 10, (len(channels), 12 * sfreq))
            write_eeg(f"p{n}.edf", signal, sfreq, channels)
            lines.append(f"p{n},p{n}.edf,{('HC', 'PD')[n % 2]}")
        (tmp_path / "cohort.csv").write_text("\n".join(lines))
        return inspect_cohort(TableDataset(table=str(tmp_path / "cohort.csv")), Preprocess(), Compute(1))

    return run


def messages(facts, code):
    return " ".join(warning["message"] for warning in facts["warnings"] if warning["code"] == code)


@pytest.mark.parametrize(("odd", "cost"), [((TEN[:2], 128), "10 channels to 2"), ((TEN, 64), "128 Hz to 64 Hz")])
def test_one_small_or_slow_file_is_named_and_left_out(inspect, odd, cost):
    facts = inspect(*[(TEN, 128)] * 5, odd)
    assert (len(facts["channels"]), facts["sfreq"], len(facts["quality"])) == (10, 128, 5)
    assert all(text in messages(facts, "excluded_recording") for text in ("p5.edf", cost))


@pytest.mark.parametrize("place", ["labels", "eeg.json", "channels.tsv"])
def test_groups_that_state_different_references_are_a_confound(inspect, tmp_path, place):
    plain = ["F3", "C3", "O1"]
    sidecars = {
        "eeg.json": json.dumps({"EEGReference": "A2"}),
        "channels.tsv": "name\treference\n" + "".join(f"{name}\tA2\n" for name in plain),
    }
    for patient in ("p1", "p3") if place in sidecars else ():
        (tmp_path / f"{patient}_{place}").write_text(sidecars[place])
    patients = [f"{name}-A2" for name in plain] if place == "labels" else plain
    found = messages(inspect(*[(plain, 128), (patients, 128)] * 2), "confound")
    assert all(text in found for text in ("stated reference predicts group", "A2 [PD: 2]", "none [HC: 2]"))
