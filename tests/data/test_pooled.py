import mne
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.config.build import build, inputs
from pdeeg.config.compose import compose
from pdeeg.data.pooled import PooledDataset
from pdeeg.data.table import TableDataset


def record(path, channels, sfreq):
    path.parent.mkdir(parents=True, exist_ok=True)
    signal = np.random.default_rng(list(path.name.encode())).normal(scale=1e-5, size=(len(channels), 10 * sfreq))
    mne.io.RawArray(signal, mne.create_info(channels, sfreq, "eeg"), verbose="error").export(path, verbose="error")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Small likenesses of two public cohorts and a clinic's table, all with the same ids."""
    folder = tmp_path_factory.mktemp("pool")
    for subject in ("sub-001", "sub-002", "sub-003"):
        record(folder / f"iowa/{subject}/eeg/{subject}_task-Rest_eeg.set", ["C3", "C4", "O1", "Fz", "X"], 500)
        for task in ("rest", "walk"):
            path = folder / f"aviv/{subject}/eeg/{subject}_task-{task}_eeg.set"
            record(path, ["O1", "Pz", "C4", "C3", "VREF"], 250)
        record(folder / f"{subject}.edf", ["C3", "C4", "O1"], 200)
    tables = {
        "iowa/participants.tsv": "participant_id GROUP MOCA\nsub-001 PD 25\nsub-002 PD 26\nsub-003 Control 20\n",
        "aviv/participants.tsv": "\ufeffparticipant_id group moca\nsub-001 HC 30.0\nsub-002 PD n/a\nsub-003 PD 22.0\n",
        "clinic.tsv": "subject file Diagnosis arm\n"
        "sub-001 sub-001.edf healthy b\nsub-002 sub-002.edf patient a\nsub-003 sub-003.edf patient a\n",
    }
    for name, text in tables.items():
        (folder / name).write_text(text.replace(" ", "\t"), encoding="utf-8")
    return folder


@pytest.fixture
def words(folder):
    return ["data=pooled", f"data.roots.ds004584={folder / 'iowa'}", f"data.roots.ds007526={folder / 'aviv'}"]


def load(*words):
    return build(compose(list(words))["data"], "data").load()


def labels(cohort):
    return {source.subject: source.label for source in cohort.sources}


def test_cohorts_meet_on_shared_channels_and_keep_their_people_apart(words):
    built = inputs(compose([*words, "transform=bandpower"]))
    assert set(built.cleaning.channels) == {"C3", "C4", "O1"}
    assert built.cleaning.sfreq <= 250
    assert built.extraction.features.table["subject"].nunique() == 6
    assert {(s.subject.split(":")[0], s.site, s.line_freq) for s in built.cohort.sources} == {
        ("ds004584", "ds004584", 60),
        ("ds007526", "ds007526", 50),
    }


def test_cognition_is_among_patients_and_reports_a_missing_score(words):
    cohort = load(*words, "data.task=cognition")
    assert cohort.classes == ("normal", "impaired")
    assert labels(cohort) == {
        "ds004584:sub-001": "impaired",
        "ds004584:sub-002": "normal",
        "ds007526:sub-003": "impaired",
    }
    said = " ".join(notice.message for notice in cohort.notices)
    assert "ds007526:sub-002" in said
    assert "ds007526 has no normal" in said


def test_one_public_cohort_takes_its_own_column_as_the_label(folder):
    cohort = load("data=ds004584", f"data.root={folder / 'iowa'}", "data.label=GROUP", "data.classes=[Control,PD]")
    assert labels(cohort) == {"sub-001": "PD", "sub-002": "PD", "sub-003": "Control"}


def test_an_unknown_group_in_an_own_table_is_reported_and_not_guessed(words, folder):
    cohort = load(*words, "data.cohorts=[ds004584,mine]", f"+data.roots.mine={folder / 'clinic.tsv'}")
    assert {s.subject: s.label for s in cohort.sources if s.site == "mine"} == {"mine:sub-001": "control"}
    assert any("2 people of mine" in notice.message and "'patient'" in notice.message for notice in cohort.notices)


def test_a_members_classes_are_paired_with_the_pools_in_order(folder):
    own = {"_target_": "pdeeg.data.table.TableDataset", "table": str(folder / "clinic.tsv")}
    settings = {
        "_target_": "pdeeg.data.pooled.PooledDataset",
        "cohorts": [own | {"label": "arm", "classes": ["b", "a"]}, "ds004584"],
        "roots": {"ds004584": str(folder / "iowa")},
    }
    sources = build(settings, "data").load().sources
    assert [source.label for source in sources if source.site != "ds004584"] == ["control", "pd", "pd"]


def test_a_cohort_that_adds_nobody_is_an_error(folder):
    cohorts = ["ds004584", TableDataset(table=str(folder / "clinic.tsv"))]
    with pytest.raises(InputError, match="Nobody in clinic"):
        PooledDataset(cohorts=cohorts, roots={"ds004584": str(folder / "iowa")}, task="cognition").load()


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("data.cohorts=[ds004584]", "two or more"),
        ("data.cohorts=[ds004584,ds004584]", "twice"),
        ("data.cohorts=[ds004584,ds00752]", "neither a path nor a public cohort"),
        ("data.task=medication", "ds004584 has no task"),
        ("+data.roots.mine=x", "data.cohorts does not"),
    ],
)
def test_mistakes_are_named(word, message, words):
    with pytest.raises(InputError, match=message):
        load(*words, word)
