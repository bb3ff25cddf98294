"""Class folders: who is taken for whom, and what is said when that is in doubt."""

import json

import edfio
import mne
import numpy as np
import pytest

from pdeeg.base.errors import InputError
from pdeeg.data.folder import FolderDataset
from pdeeg.data.kinds import kind_of
from pdeeg.data.table import TableDataset


@pytest.fixture
def found(tmp_path):
    """Make empty files, which is all that listing needs, and return the sources and each warning's text."""

    def discover(*names, **settings):
        for name in names:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).touch()
        sources, notices = FolderDataset(root=str(tmp_path), **settings).discover()
        return sources, {notice.code: notice.message for notice in notices}

    return discover


def people(sources):
    return sorted({source.subject for source in sources})


def test_files_and_folders_are_people_and_the_rest_is_not(found, tmp_path):
    recordings = ["HC/anna.vhdr", "HC/p2.SET", "HC/p2/later.edf", "PD/p3/ses-1/eeg/a.edf", "PD/p3/ses-2/eeg/a.edf"]
    rest = ["HC/anna.eeg", "HC/anna.vmrk", "HC/p2.fdt", "HC/._anna.edf", "__MACOSX/HC/x.edf", ".git/x.edf", "PD/a.txt"]
    found(*recordings, *rest)
    edfio.Edf([], annotations=[edfio.EdfAnnotation(0, 30, "Sleep stage W")]).write(tmp_path / "HC/anna-scored.edf")
    (tmp_path / "PD/p3/back").symlink_to(tmp_path)
    sources, said = found()
    assert [(s.subject, s.session, s.attributes["group"]) for s in sources] == [
        ("anna", "", "HC"),
        ("p2", "", "HC"),
        ("p2", "", "HC"),
        ("p3", "1", "PD"),
        ("p3", "2", "PD"),
    ]
    assert said == {}
    assert "stray.edf" in found("stray.edf")[1]["excluded_recording"]
    assert "PD/p9" in found("PD/p9/notes.txt")[1]["excluded_recording"]


def test_a_split_fif_is_one_recording(found, tmp_path):
    (tmp_path / "PD").mkdir()
    raw = mne.io.RawArray(np.zeros((4, 100_000)), mne.create_info(4, 500, "eeg"), verbose="error")
    assert len(raw.save(tmp_path / "PD/p1_raw.fif", split_size="2MB", verbose="error")) > 1
    assert [s.path.name for s in found("HC/c-1.fif", "HC/c-2.fif")[0]] == ["c-1.fif", "c-2.fif", "p1_raw.fif"]


@pytest.mark.parametrize(
    "names",
    [
        "p01_rest p01_task p02_rest",
        "p01_1 p01_2 p02_1",
        "p01 p01~(2) p02",
        "p01 p01~-~Copy p02",
        "PD01a PD01b PD02a",
        "801_1 801_2 802_1",
        "rest_01 task_01 rest_02",
        "stroop_p01 nback_p01 nback_p02",
        "visit1_p01 visit2_p01 visit1_p02",
        "20210304_p01 20210611_p01 20210304_p02",
        "smith_ec smith_eo jones_ec",
        "smith_1 smith_2 jones_1",
        "smith smith~(2) jones",
        "p01_v1/rest p01_v2/rest p02_v1/rest",
        "sub-01_ses-1_eeg sub-01_ses-2_eeg sub-02_ses-1_eeg",
    ],
)
def test_files_that_may_be_one_persons_warn_and_the_named_setting_groups_them(found, names):
    sources, said = found(*(f"PD/{name.replace('~', ' ')}.edf" for name in names.split()), "HC/c9.edf")
    assert len(people(sources)) == 4
    assert "leak" in said["same_person"] and "data.subject_from=id" in said["same_person"]
    for setting, count in (("id", 3), ("name", 4)):
        sources, said = found(subject_from=setting)
        assert (len(people(sources)), said) == (count, {})


@pytest.mark.parametrize(
    "names",
    [
        "PD_01 PD_02 PD_10",
        "PD_1 PD_2 extra_1",
        "1 2 11",
        "rec_1 rec_2",
        "eeg_01 eeg_02",
        "p01_rest p02_rest",
        "PD_2021_01 PD_2021_02 PD_2022_01",
        "site1_01 site1_02 site2_01",
        "A7_01 A7_02 A7_03",
        "EC/a1 EC/a2 JK/a1",
        "site1_p01 site2_p01",
        "20210304_p01 20210304_p02",
        "patient_a patient_b",
        "anna_smith anna_jones",
        "patient~(1) patient~(2) patient~(3)",
        "p01/run1 p01/run2 p02/run1 p02/run2",
    ],
)
def test_plainly_numbered_people_are_quiet(found, names):
    sources, said = found(*(f"PD/{name.replace('~', ' ')}.edf" for name in names.split()), "HC/c9.edf")
    assert (len(people(sources)), said) == (len({name.split("/")[0] for name in names.split()}) + 1, {})


def test_a_name_in_two_classes_is_two_people_only_across_diagnoses(found):
    sources, said = found("HC/01.edf", "PD_off/01.edf", "PD_on/01.edf")
    assert [source.subject for source in sources] == ["HC:01", "PD_off:01", "PD_off:01"]
    assert "data.same_people" in said["same_name"]
    for same, count in ((True, 1), (False, 3)):
        sources, said = found(same_people=same)
        assert (len(people(sources)), said) == (count, {})


def test_a_state_in_the_name_does_not_hide_a_person_in_two_classes(found):
    assert "same_person" in found("off/p1_off.edf", "on/p1_on.edf")[1]
    assert people(found(subject_from="id")[0]) == ["p1"]
    assert people(found(subject_from=r"p(\d+)")[0]) == ["1"]
    with pytest.raises(InputError, match=r"no id in off/p1_off\.edf"):
        found(subject_from="ids")


def test_a_folder_of_sessions_or_of_a_site_is_no_person(found):
    sources, said = found("PD/off/p1.edf", "PD/on/p1.edf", "HC/oslo/c1.edf", "HC/oslo/c2.edf")
    assert [(source.subject, source.session) for source in sources[2:]] == [("p1", "off"), ("p1", "on")]
    assert "oslo" in said["several_people"]
    assert people(found(subject_from="id")[0]) == ["c1", "c2", "p1"]


def test_people_without_class_folders_take_their_label_from_the_table(found, tmp_path):
    (tmp_path / "participants.csv").write_text("ID;Group\np1;PD\np2;HC\n")
    sources, _ = found("p1/rest.edf", "p2/rest.edf")
    assert [(source.subject, source.attributes) for source in sources] == [
        ("p1", {"Group": "PD"}),
        ("p2", {"Group": "HC"}),
    ]


def test_a_number_in_a_class_name_makes_it_no_person(found):
    sources, _ = found("HC_2021/p1.edf", "HC_2021/p2.edf", "PD_2021/p3.edf")
    assert [source.attributes["group"] for source in sources] == ["HC_2021", "HC_2021", "PD_2021"]


def test_the_table_of_participants(found, tmp_path):
    table = tmp_path / "participants.tsv"
    table.write_text("participant_id\tgroup\tage\tsite\nsub-01\tHC\t60\tA\n01\tPD\t70\tB\n7\tPD\t1\tA\n")
    sources, said = found("HC/01.edf", "PD/01.edf", "PD/007.edf", same_people=False)
    assert [(s.subject, s.attributes.get("age"), s.site) for s in sources] == [
        ("007", None, ""),
        ("HC:01", "60", "A"),
        ("PD:01", "70", "B"),
    ]
    assert "recording: 7." in said["unmatched_participants"] and ": 007." in said["unmatched_participants"]
    table.write_text("subject\tage\n01\t60\n")  # It could be either person's.
    assert not any("age" in source.attributes for source in found()[0])
    table.write_text("subject\tgroup\n007\tHC\n")
    with pytest.raises(InputError, match=r"lies in PD, but .* puts 007 in hc"):
        found()


def test_a_table_of_files_says_whose_they_are(found, tmp_path):
    (tmp_path / "who.csv").write_text("subject,file\nann,PD/x1_a.edf\nann,x1_b\nbob,y\n")
    assert "who.csv" in found("PD/x1_a.edf", "PD/x1_b.edf", "HC/y.edf")[1]["unused_table"]
    sources, said = found(participants="who.csv")
    assert (people(sources), said) == (["ann", "bob"], {})


def test_hypnograms_beside_recordings(found):
    nights = ["HC/p1.edf", "HC/p2.edf", "PD/p3/night.edf", "PD/SC4001E0-PSG.edf"]
    scores = ["HC/p1_hypnogram.txt", "PD/p3/hypnogram.csv", "PD/SC4001EC-Hypnogram.txt"]
    sources, _ = found(*nights, *scores, stages=["N2"])
    assert {source.path.name: source.hypnogram and source.hypnogram.name for source in sources} == {
        "p1.edf": "p1_hypnogram.txt",
        "p2.edf": None,
        "night.edf": "hypnogram.csv",
        "SC4001E0-PSG.edf": "SC4001EC-Hypnogram.txt",
    }


def test_a_cohort_table_with_a_column_stage_is_a_cohort(found, tmp_path):
    found("p1.edf", "p2.edf")
    table = tmp_path / "cohort.csv"
    table.write_text("Patient,Recording,Group,Stage\np1,p1.edf,HC,0\np2,p2.edf,PD,2\n")
    assert kind_of(table) == "table"
    sources, notices = TableDataset(table=str(table)).discover()
    assert (people(sources), [notice.code for notice in notices]) == (["p1", "p2"], ["assumed_column"] * 2)
    table.write_text("Code,Recording,Stage\np1,p1.edf,0\np2,p2.edf,2\n")
    with pytest.raises(InputError, match=r"which is the subject with data\.subject_column"):
        TableDataset(table=str(table)).discover()
    table.write_text("Subject,Epoch,Stage\np1,1,W\np1,2,N2\np1,3,N2\n")
    assert kind_of(table) == "hypnogram"


def test_dvc_recognises_class_folders(found, tmp_path, monkeypatch):
    from pdeeg.pipeline.commands import configure

    found("own/HC/p1.edf", "own/PD/p2.edf")
    params = {"data": {"root": "own"}, "transforms": {}, "models": {}}
    (tmp_path / "params.yaml").write_text(json.dumps(params))
    monkeypatch.chdir(tmp_path)
    configure()
    assert "FolderDataset" in (tmp_path / "pipeline/configs/data.yaml").read_text()
