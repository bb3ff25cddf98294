import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdeeg.data.channels import derivation, has_position, montage, other_kind, standard_name
from pdeeg.data.readers.choice import choose
from pdeeg.data.readers.header import Signal

TEN = ["Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"]


def chosen(labels, not_eeg=()):
    return choose([Signal(label, "uV", 100) for label in labels], not_eeg, "a.edf")


@pytest.mark.parametrize(
    ("label", "name", "reference"),
    [
        ("EEG C3-A2", "C3", "A2"),
        ("EEG Fp1-Ref", "Fp1", "REF"),
        ("EEG T3-LE", "T7", "LE"),
        ("C3:M2", "C3", "M2"),
        ("C3_M2", "C3", "M2"),
        ("C3M2", "C3", "M2"),
        ("F10M1", "F10", "M1"),
        ("C4-A1+A2", "C4", "A1A2"),
        ("FP1", "Fp1", ""),
        ("Fc5.", "FC5", ""),
        ("Cz..", "Cz", ""),
        (" t6 ", "P8", ""),
        ("EEG FPZ-CZ", "Fpz-Cz", "Cz"),
        ("F7-T3", "F7-T7", "T7"),
    ],
)
def test_labels_resolve(label, name, reference):
    assert (standard_name(label), derivation(label)[1], other_kind(label)) == (name, reference, "")


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("EOG", ["LOC-A2", "EEG ROC-REF", "EOG Fp1", "VEOG", "E1", "E2-M1", "E1M2", "Left Eye-A2"]),
        ("EMG", ["Chin1-Chin2", "EMG submental", "Leg/L", "LAT"]),
        ("ECG", ["EEG EKG1-REF", "ECG II"]),
        ("breathing", ["Resp oro-nasal", "THOR RES", "Airflow"]),
        ("impedance", ["C3 Impedance", "C3 Impédance", "C3-M2 (Imp)"]),
        ("auxiliary", ["EXG1"]),
        ("trigger", ["Status", "STI 014", "EEG PHOTIC-REF"]),
        ("reference", ["VREF", "M1M2", "A1-A2"]),
        ("unknown", ["1-F", "C3 quality", "EEG X1"]),
    ],
)
def test_other_signals_are_never_eeg(kind, labels):
    choice = chosen([*TEN, *labels])
    assert (list(choice.channels), choice.others) == (TEN, dict.fromkeys(labels, kind))


def test_every_electrode_keeps_its_name_in_any_dress():
    for name in set(montage().ch_names) - {"T3", "T4", "T5", "T6"}:
        assert {standard_name(dress) for dress in (name.upper(), f"EEG {name}-Ref", f"{name}.", f"{name}M2")} == {name}
        assert not other_kind(name)


@given(st.lists(st.text("EGACMFPZz12347 -_:.é", max_size=9) | st.sampled_from([*TEN, "C3-A2", "C3-A1", "A2"])))
def test_every_signal_is_accounted_for_once(labels):
    choice = chosen(labels)
    assert len(choice.channels) + len(choice.others) == len(labels)
    assert all(standard_name(standard_name(label)) == standard_name(label) for label in labels)


def test_the_far_mastoid_gets_the_plain_name():
    choice = chosen(["C3", "C3-A1", "C3-O1", "C3-A2", "A2"])
    assert {name: c.label for name, c in choice.channels.items()} == {"C3-A1": "C3-A1", "C3-O1": "C3-O1", "C3": "C3-A2"}
    assert choice.others == {"C3": "duplicate", "A2": "reference"}


def test_a_shared_scalp_reference_is_not_bipolar():
    assert list(chosen([f"{name}-Cz" for name in TEN]).channels) == TEN


def test_numbered_caps_are_eeg_without_false_positions():
    egi = [f"E{i}" for i in range(1, 129)]
    assert list(chosen([*egi, "Cz"]).channels) == [*egi, "Cz"]
    biosemi = chosen([*(f"{bank}{i}" for bank in "ABCD" for i in range(1, 33)), "EXG1"]).channels
    assert len(biosemi) == 128
    assert not any(map(has_position, biosemi))
    assert list(chosen(["EEG 001", "EEG 002", "EOG 061"]).channels) == ["EEG 001", "EEG 002"]


def test_a_sidecar_overrules_the_label():
    assert chosen(["C3", "FP1"], not_eeg=["Fp1"]).others == {"FP1": "declared not EEG"}
