import json

import edfio
import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.covariates.machine import cohort_findings, findings
from pdeeg.data import acquisition as module
from pdeeg.data.acquisition import acquisition
from pdeeg.data.acquisition_signal import signal_marks
from pdeeg.data.acquisition_traits import recording_traits
from pdeeg.data.bids import BidsDataset
from pdeeg.data.cohort import Cohort, Source
from pdeeg.targets import Classes
from pdeeg.targets.score import Score
from pdeeg.targets.survival import Survival

NAMES = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"]
RATE, SECONDS = 160, 48
TIMES = np.arange(RATE * SECONDS) / RATE


def shaped(x, gain):
    return np.fft.irfft(np.fft.rfft(x) * gain(np.maximum(np.fft.rfftfreq(x.shape[-1], 1 / RATE), 0.1)))


def brain(seed, exponent=1.5):
    rng = np.random.default_rng(seed)
    peak = rng.uniform(8, 11)
    sources = shaped(rng.normal(0, 60, (10, len(TIMES))), lambda f: f ** (-exponent / 2) + np.exp(-((f - peak) ** 2)))
    return (np.eye(10) + rng.uniform(0, 0.6, (10, 10))) @ sources


def write(path, x, names=NAMES, rate=RATE, **fields):
    path.parent.mkdir(parents=True, exist_ok=True)
    signals = [
        edfio.EdfSignal(row, rate, label=name, physical_dimension="uV", **fields)
        for name, row in zip(names, x, strict=False)
    ]
    edfio.Edf(signals).write(path)
    return path


def warned(folder, save, n=8):
    """Find the traits of n plain controls and n patients, whose files ``save(path, signal)`` writes."""
    sources = [
        Source(f"p{i}", (save if i % 2 else write)(folder / f"p{i}.edf", brain(i)), label=("HC", "PD")[i % 2])
        for i in range(2 * n)
    ]
    cohort = Cohort("test", tuple(sources), "group", ("HC", "PD"))
    return {found.trait: found for found in cohort_findings(cohort, Classes(), recording_traits(sources))}


def filtered(low, high):
    return lambda x: mne.filter.filter_data(x, RATE, low, high, verbose="error")


def noise(rows):
    return np.random.default_rng(0).normal(0, 40, (10, len(TIMES))) * (np.arange(10) < rows)[:, None]


@pytest.mark.parametrize(
    ("trait", "change"),
    [
        ("high_pass", filtered(1, None)),
        ("roll_off", filtered(None, 40)),
        ("notch_50", lambda x: shaped(x, lambda f: 1 - np.exp(-((f - 50) ** 2)))),
        ("mains_60", lambda x: x + np.arange(10)[:, None] * np.sin(120 * np.pi * TIMES)),
        ("floor", lambda x: x + noise(10) / 3),
        ("common", lambda x: x - x.mean(axis=0)),
        ("muscle", lambda x: x + shaped(noise(2), lambda f: f > 20)),
        ("movement", lambda x: x + 80 * np.arange(10)[:, None] * np.sin(4 * np.pi * TIMES) * (TIMES % 8 < 1)),
    ],
)
def test_a_planted_difference_is_named_with_eight_people_a_group(tmp_path, trait, change):
    assert trait in warned(tmp_path, lambda path, x: write(path, change(x)))


@pytest.mark.parametrize(
    "gain",
    [
        lambda f: 4 + 0 * f,
        lambda f: f**-0.5,
        lambda f: 1 + 9 * (abs(f - 2.5) < 1.5),
        lambda f: 1 + 2 * np.exp(-((f - 5) ** 2) / 8),
    ],
)
def test_more_power_a_steeper_slope_and_slowing_are_no_confound(tmp_path, gain):
    assert not warned(tmp_path, lambda path, x: write(path, shaped(x, gain)))


@pytest.mark.parametrize(
    ("trait", "how", "said"),
    [
        ("reference", {"names": [f"{name}-A2" for name in NAMES]}, "A2 [PD: 2]"),
        ("rate", {"rate": 2 * RATE}, "320 Hz [PD: 2]"),
        ("channels", {"names": NAMES[:-1]}, "10 channels with O2 [HC: 2]"),
        ("filters", {"prefiltering": "HP:1Hz"}, "hp:1hz [PD: 2]"),
    ],
)
def test_a_stated_difference_is_named_with_two_people_a_group(tmp_path, trait, how, said):
    found = warned(tmp_path, lambda path, x: write(path, x, **how), n=2)
    assert list(found) == [trait]
    assert said in found[trait].notice("group").message


def test_sidecars_are_inherited_and_the_nearest_wins(tmp_path):
    paths = [write(tmp_path / f"sub-{i}/eeg/sub-{i}_task-rest_eeg.edf", brain(i)) for i in range(3)]
    (tmp_path / "task-rest_eeg.json").write_text(json.dumps({"EEGReference": "n/a", "SoftwareFilters": {"lp": 40}}))
    (tmp_path / "task-walk_eeg.json").write_text(json.dumps({"EEGReference": "Fz"}))
    paths[1].with_suffix(".json").write_text(json.dumps({"EEGReference": "CAR"}))
    paths[2].with_name("sub-2_channels.tsv").write_text("name\treference\tlow_cutoff\nC3\tM1\t0.50\nECG\tleg\t5\n")
    found = [acquisition(Source("p", path)).stated for path in paths]
    assert [each["reference"] for each in found] == ["none", "average", "A1"]
    assert [each["filters"] for each in found] == ['{"lp": 40}', '{"lp": 40}', 'low_cutoff 0.5, {"lp": 40}']


@given(st.floats(0.5, 2.5), st.floats(25, 45))
def test_a_low_pass_edge_is_found_at_any_slope(exponent, edge):
    x = shaped(brain(0, exponent), lambda f: 1 / (1 + (f / edge) ** 60))
    assert signal_marks(x.reshape(10, 6, -1).swapaxes(0, 1), RATE)["low_pass"] == pytest.approx(edge, rel=0.05)


def test_measures_are_cached_by_content_and_odd_files_have_fewer(tmp_path, monkeypatch):
    first = acquisition(Source("a", write(tmp_path / "a.edf", brain(0))))
    assert not acquisition(Source("flat", write(tmp_path / "flat.edf", np.ones((10, 10 * RATE))))).measured
    assert not acquisition(Source("brief", write(tmp_path / "brief.edf", brain(0)[:, :RATE]))).measured
    single = acquisition(Source("one", write(tmp_path / "one.edf", brain(0)[:1, : 5 * RATE]))).measured
    assert "floor" in single
    assert not {"high_pass", "common"} & set(single)
    monkeypatch.setattr(module, "signal_marks", None)
    assert acquisition(Source("b", write(tmp_path / "b.edf", brain(0)))) == first


ORDER = np.arange(20)
PEOPLE = [f"p{i:02}" for i in ORDER]


@pytest.mark.parametrize(
    ("target", "subjects", "labels"),
    [
        (Score(), PEOPLE, ORDER.astype(str)),
        (Survival(), PEOPLE, [f"{i + 1}{'+' * (i % 5 == 4)}" for i in range(20)]),
        (Classes().of("ABC"), PEOPLE, list("A" * 5 + "B" * 5 + "C" * 10)),
        (Classes().of(["off", "on"]), PEOPLE[:10] * 2, ["off"] * 10 + ["on"] * 10),
    ],
)
def test_every_target_is_tested_also_within_people(target, subjects, labels):
    traits = pd.DataFrame({"dropped": 30.0 * (ORDER >= 10) + ORDER % 3, "muscle": 10.0 * (ORDER % 2)})
    rows = pd.DataFrame({"subject": subjects, "label": labels})
    assert [found.trait for found in findings(traits, rows, target)] == ["dropped"]


def test_p_is_that_of_the_exact_rank_test():
    from scipy.stats import mannwhitneyu

    values = 10.0 * np.array([0, 1, 2, 3, 5, 8, 4, 6, 7, 9, 10, 11])
    rows = pd.DataFrame({"subject": PEOPLE[:12], "label": list("AAAAAABBBBBB")})
    (found,) = findings(pd.DataFrame({"muscle": values}), rows, Classes().of("AB"))
    assert found.p == pytest.approx(mannwhitneyu(values[:6], values[6:], method="exact").pvalue, abs=0.006)


def test_a_run_and_inspect_warn(tmp_path, pdeeg, home):
    rows = ["subject,file,group"]
    for i in range(12):
        write(tmp_path / f"p{i}.edf", filtered(1, None)(brain(i)) if i % 2 else brain(i))
        rows.append(f"p{i},p{i}.edf,{('HC', 'PD')[i % 2]}")
    (table := tmp_path / "cohort.csv").write_text("\n".join(rows))
    words = ["data.label=group", "preprocess.reject=null"]
    assert "high-pass filter edge predicts group" in pdeeg("inspect", table, *words).out
    ran = pdeeg("train", "data=table", f"data.table={table}", "model=logistic", f"out={tmp_path / 'run'}", *words)
    assert ran.code == 0, ran.err
    warnings = json.loads((tmp_path / "run" / "metrics.json").read_text())["warnings"]
    assert any(each["code"] == "confound" and "high-pass" in each["message"] for each in warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "label"), [("pd-iowa", "GROUP"), ("dementia-rest", "Group")])
def test_real_cohorts_that_differ_in_their_brains_are_quiet(real_data, name, label):
    cohort = BidsDataset(root=str(real_data / name), label=label).load()
    assert not cohort_findings(cohort, Classes(), recording_traits(cohort.sources))
