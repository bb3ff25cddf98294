"""The four cohorts on their real sidecars. The counts are the curators' own, or were taken from their tables."""

from collections import Counter
from dataclasses import replace
from functools import cache

import mne
import numpy as np
import pandas as pd
import pytest

from pdeeg.data.public.catalogue import CATALOGUE
from pdeeg.data.public.dataset import PublicDataset
from pdeeg.data.readers import EegFile

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def found(published):
    return cache(lambda cohort: PublicDataset(cohort=cohort, root=str(published / cohort)).discover())


def people(sources, attribute):
    return Counter(value for _, value in {(source.subject, source.attributes[attribute]) for source in sources})


@pytest.mark.parametrize(
    ("cohort", "patients", "controls", "attribute", "counts"),
    [
        ("ds004584", 100, 49, "cognition", {"impaired": 53, "normal": 47, "": 49}),
        ("ds007526", 116, 28, "cognition", {"impaired": 56, "normal": 57, "": 31}),
        ("ds003490", 25, 25, "medication", {"off": 25, "on": 25, "": 25}),
        ("ds002778", 15, 16, "medication", {"off": 15, "on": 15, "": 16}),
    ],
)
def test_counts(cohort, patients, controls, attribute, counts, found):
    sources, notices = found(cohort)
    assert people(sources, "group") == {"pd": patients, "control": controls}
    assert people(sources, attribute) == counts
    assert len(sources) == CATALOGUE[cohort].n_recordings
    assert "excluded_recording" not in {notice.code for notice in notices}
    assert set(people(sources, "sex")) == {"F", "M"}
    assert all(30 < float(source.attributes["age"]) < 100 for source in sources)
    assert {(source.site, source.line_freq) for source in sources} == {(cohort, 50 if cohort == "ds007526" else 60)}


@pytest.mark.parametrize(("cohort", "shared"), [("ds004584", 60), ("ds007526", 60), ("ds003490", 63), ("ds002778", 32)])
def test_only_eeg_is_read_from_each_layout(cohort, shared, found, tmp_path):
    layouts = {}
    for source in found(cohort)[0]:
        table = pd.read_csv(source.path.with_name(source.path.stem[:-3] + "channels.tsv"), sep="\t")
        layouts[tuple(table["name"])] = source
    read = []
    for number, (names, source) in enumerate(layouts.items()):
        signal = np.random.default_rng(0).normal(scale=1e-5, size=(len(names), 200))
        raw = mne.io.RawArray(signal, mne.create_info(list(names), 100, "eeg"), verbose="error")
        source = replace(source, path=tmp_path / f"{number}.set")
        raw.export(source.path, verbose="error")
        read.append(set(EegFile(source.path, source.not_eeg).channels))
    assert len(set.intersection(*read)) == shared
    assert max(map(len, read)) == (63 if cohort == "ds004584" else shared)


def test_new_mexico_rests_a_minute_each_way_but_for_the_odd_ones(found):
    sources = {(source.subject, source.session): source for source in found("ds003490")[0]}
    lengths = {key: [round(span.duration) for span in source.spans] for key, source in sources.items()}
    odd = {key: value for key, value in lengths.items() if value != [60, 60]}
    assert odd == {("sub-005", "01"): [5, 60], ("sub-019", "01"): [60] * 4}
    assert sources["sub-033", "01"].spans[0].onset == pytest.approx(401.7, abs=0.1)
    first = [source.attributes["medication"] for (_, session), source in sources.items() if session == "01"]
    assert Counter(first) == {"on": 13, "off": 12, "": 25}


@pytest.mark.parametrize(
    ("cohort", "settings", "counts"),
    [
        ("ds004584", {}, {"control": 49, "pd": 100}),
        ("ds007526", {"task": "cognition"}, {"normal": 57, "impaired": 56}),
        ("ds003490", {"label": "condition"}, {"eyes_closed": 75, "eyes_open": 75}),
        ("ds003490", {"medication": "off", "eyes": "closed"}, {"control": 25, "pd": 25}),
        ("ds002778", {"task": "medication"}, {"off": 15, "on": 15}),
        (
            "ds004584",
            {"task": "cognition", "label": "moca", "threshold": 26},
            {"moca_below_26": 53, "moca_at_least_26": 47},
        ),
    ],
)
def test_tasks_label_the_recordings(cohort, settings, counts, published):
    loaded = PublicDataset(cohort=cohort, root=str(published / cohort), **settings).load()
    assert loaded.classes == tuple(counts)
    assert Counter(loaded.labels["label"]) == counts


def test_scores_belong_to_the_visit(found):
    visits = [source.attributes for source in found("ds002778")[0] if source.subject == "sub-pd9"]
    assert [(v["medication"], v["updrs"], v["hoehn_yahr"]) for v in visits] == [("off", "32", "3"), ("on", "16", "2")]


@pytest.mark.parametrize("cohort", CATALOGUE)
def test_the_size_shown_is_that_of_the_resting_files(cohort, real_data):
    table = pd.read_csv(real_data / "openneuro-metadata" / f"{cohort}.signals.tsv", sep="\t")
    rest = table[table["path"].str.contains(f"_task-{CATALOGUE[cohort].rest}_")]
    assert CATALOGUE[cohort].gigabytes == round(rest["size_bytes"].sum() / 1e9, 1)
