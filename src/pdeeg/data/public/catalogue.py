"""The facts about each public cohort, and the questions that can be put to it.

| Cohort | Left out | Mended |
|---|---|---|
| `ds004584` | `Resp`, `X`, `Y`, `Z` | Four layouts share 60 channels. None has Pz, the reference |
| `ds007526` | `EOG1`-`EOG4`, `VREF`, walking | |
| `ds003490` | `VEOG`, `X`, `Y`, `Z`, the oddball task | Eye marks are joined into spans; visits are looked up |
| `ds002778` | `EXG1`-`EXG8` | Diagnosis from the id, ratings from `beh/`, 60 Hz mains where nine sidecars say 50 |

Everyone has `group`, `age`, `sex` and `site`; a cohort's own `group` becomes `original_group`. `ds004584` and
`ds007526` add `moca`, `cognition` and `updrs`; `ds003490` adds `medication`; `ds002778` adds `medication`, `mmse`, and
for each visit `updrs` and `hoehn_yahr`. `updrs` is `UPDRS`, `updrs_part_iii` and `Total UPDRS` in turn.
"""

from collections.abc import Callable
from dataclasses import dataclass

from pdeeg.base.errors import Notice
from pdeeg.data.cohort import Source
from pdeeg.data.public.quirks import new_mexico, san_diego


@dataclass(frozen=True)
class Task:
    """A named choice of label and classes."""

    label: str
    classes: tuple[str, ...]
    patients_only: bool = False


TASKS = {
    "diagnosis": Task("group", ("control", "pd")),
    "medication": Task("medication", ("off", "on"), patients_only=True),
    "cognition": Task("cognition", ("normal", "impaired"), patients_only=True),
}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One pinned version of an OpenNeuro dataset.

    Attributes
    ----------
    rest
        The BIDS task of its resting recordings; ``n_recordings`` and ``gigabytes`` count those alone.
    eyes
        The states of the eyes that its sidecars or README give.
    not_eeg, line_freq
        The truth, where its sidecars are silent or wrong.
    diagnosis_notice
        A caution that must travel with any result on patients against controls.
    mend
        Adds what is particular to this cohort to a recording's `Source`.
    """

    id: str
    version: str
    title: str
    authors: str
    papers: tuple[str, ...]
    rest: str
    n_recordings: int
    gigabytes: float
    tasks: tuple[str, ...]
    eyes: tuple[str, ...] = ("open",)
    not_eeg: tuple[str, ...]
    line_freq: float
    cautions: tuple[str, ...]
    diagnosis_notice: Notice | None = None
    mend: Callable[[Source], Source] | None = None

    @property
    def doi(self) -> str:
        return f"10.18112/openneuro.{self.id}.v{self.version}"

    @property
    def citation(self) -> str:
        return f"{self.authors}. {self.title}. OpenNeuro, doi:{self.doi} (CC0). Also cite: {'; '.join(self.papers)}."


_ENTRIES = (
    Entry(
        id="ds004584",
        version="1.0.0",
        title="Rest eyes open",
        authors="Singh A, Cole R, Espinoza A, Cavanagh J, Narayanan N",
        papers=("doi:10.1101/2022.07.26.22278079",),
        rest="Rest",
        n_recordings=149,
        gigabytes=3.1,
        tasks=("diagnosis", "cognition"),
        not_eeg=("Resp", "X", "Y", "Z"),
        line_freq=60.0,
        cautions=(
            "Pz was the reference, so no recording has it.",
            "ds007020 reuses these recordings: it is no independent test of a model trained here.",
        ),
    ),
    Entry(
        id="ds007526",
        version="1.0.2",
        title="PD-EEG: Resting-State & Walking EEG in Parkinson's Disease",
        authors="Katzir Z, Vered D, Maidan I",
        papers=("doi:10.1002/mds.70348",),
        rest="rest",
        n_recordings=144,
        gigabytes=2.3,
        tasks=("diagnosis", "cognition"),
        not_eeg=("EOG1", "EOG2", "EOG3", "EOG4", "VREF"),
        line_freq=50.0,
        cautions=(
            "The authors ask to be contacted about how to acknowledge them; the dataset's README has their addresses.",
            "The study sought patients with a MoCA of 21 or more who walk unaided, so advanced disease is rare here.",
        ),
        diagnosis_notice=Notice(
            "confound", "In ds007526 the patients are about 5 years older than the controls: a model may learn age."
        ),
    ),
    Entry(
        id="ds003490",
        version="1.1.0",
        title="EEG: 3-Stim Auditory Oddball and Rest in Parkinson's",
        authors="Cavanagh JF",
        papers=("PMID 29294412",),
        rest="Rest",
        n_recordings=75,
        gigabytes=6.3,
        tasks=("diagnosis", "medication"),
        eyes=("closed", "open"),
        not_eeg=("VEOG", "X", "Y", "Z"),
        line_freq=60.0,
        cautions=(
            "Patients came twice, a week apart, and controls once. data.medication=off keeps one visit each.",
            "In session 1, sub-005 has only 5 s with eyes closed, and sub-019 rested twice.",
        ),
        mend=new_mexico,
    ),
    Entry(
        id="ds002778",
        version="1.0.5",
        title="UC San Diego Resting State EEG Data from Patients with Parkinson's Disease",
        authors="Rockhill AP, Jackson N, George J, Aron A, Swann NC",
        papers=(
            "Jackson et al. 2019, doi:10.1523/ENEURO.0151-19.2019",
            "Swann et al. 2015, doi:10.1002/ana.24507",
            "George et al. 2013, doi:10.1016/j.nicl.2013.07.013",
            "Appelhoff et al. 2019, Journal of Open Source Software 4:1896",
            "Pernet et al. 2019, doi:10.1038/s41597-019-0104-8",
        ),
        rest="rest",
        n_recordings=46,
        gigabytes=0.6,
        tasks=("diagnosis", "medication"),
        eyes=(),
        not_eeg=(*(f"EXG{number}" for number in range(1, 9)), "Status"),
        line_freq=60.0,
        cautions=(
            "The curators ask to be contacted before you submit a paper; the dataset's README has the address.",
            "They advise against training a classifier of patients against controls on so few people.",
            "UPDRS was rated by trained laboratory staff, not by a neurologist.",
            "The ON recordings of sub-pd6 and sub-pd16 were already preprocessed; all the others are raw.",
        ),
        diagnosis_notice=Notice(
            "small_cohort",
            "The curators of ds002778 advise against classifying patients against controls on its 31 people, "
            "and ask to be contacted before publication.",
        ),
        mend=san_diego,
    ),
)
CATALOGUE = {entry.id: entry for entry in _ENTRIES}
