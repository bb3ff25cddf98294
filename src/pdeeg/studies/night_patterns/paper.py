"""The figures and steps of Runnova et al. (2024), beside this run's. The paper has no table."""

import pandas as pd

from pdeeg.base.errors import listing
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.runs.experiment import Inputs
from pdeeg.studies.night_patterns.tables import distorted_bands, patterns_of

_CHANNELS = {"O1", "O2", "C3", "C4"}
_GAMMA = ("34-36", "36-38", "38-40")
_SETTINGS = {"n_maxima": 7, "tolerance": 0.0008, "min_amplitude": 0.0}
_DIFFERENCES, _EXAMPLE = "Differences between groups", "From signal to patterns"


def counterparts(lab: StudyContext, alpha: float) -> list[Counterpart]:
    base, tables = lab.experiment(), lab.folder / "tables"
    transform, distorted = patterns_of(base), distorted_bands(base)
    tests = pd.read_csv(tables / "tests.csv", dtype={"first": str, "second": str}, keep_default_na=False)
    staged = (tables / "stages.csv").is_file()
    boxes = "Every person is a dot, so outliers need no sign. The percentages of the paper's text are drawn too."
    bands = [
        _unless((transform.fmin, transform.fmax) == (1, 40), "transform.fmin or transform.fmax changes the range."),
        _unless(not distorted, f"This cohort's rate or filters distort {len(distorted)} of them, which are marked †."),
    ]
    return [
        Counterpart(
            "Section 2.1: 14 people at risk of Parkinson's disease, 14 young and 14 older controls",
            "Cohort",
            f"the groups {listing(lab.cohort.classes)}",
            "The paper's recordings are not public.",
        ),
        Counterpart("Figures 1a and 2a: the sensors and electrodes", "", "", _electrodes(base)),
        Counterpart(
            "Figure 1b: each stage's share of the night",
            "Sleep stages" * staged,
            "boxes by group" + ", with percent differences and rank tests" * (tables / "stage_tests.csv").is_file(),
            "Shares are of all scored time, so wake before and after sleep counts too: a hypnogram does not say when "
            "the lights went off."
            if staged
            else "No hypnogram of this cohort could be used.",
        ),
        Counterpart(
            "The whole night, unstaged, with no cleaning stated", "People", "the minutes in use", _cleaning(base)
        ),
        Counterpart("Figure 2b: from signal to patterns", _EXAMPLE, "a few seconds of one person"),
        Counterpart(
            "Section 2.2.1: Morlet wavelets of equal energy",
            _EXAMPLE,
            "12 scales an octave, with each maximum located between them",
            "The paper gives no grid of scales."
            + _unless(transform.norm == "energy", " transform.norm gives the wavelets equal gain instead."),
        ),
        Counterpart(
            "Sections 2.2.2 and 2.2.3: 7 maxima a sample, joined within 0.0008 s, kept from one period on",
            _EXAMPLE,
            f"{transform.n_maxima} maxima, joined within {transform.tolerance:g} s",
            _ridges(base),
        ),
        Counterpart(
            "Section 2.2.4: 20 bands from 1 to 40 Hz",
            _DIFFERENCES,
            f"{len(transform.bands)} bands from {transform.fmin:g} to {transform.fmax:g} Hz",
            " ".join(filter(None, bands)) or "None.",
        ),
        Counterpart(
            "Section 2.2.4: mean, median, SD, and Mann-Whitney tests at p ≤ 0.001",
            _DIFFERENCES,
            f"those summaries, and tests at p ≤ {alpha:g} for each pair of groups",
            f"Corrected p and effect sizes are added, as there are {len(tests)} tests."
            + _unless(set(tests["test"]) == {"Mann-Whitney"}, " Groups of the same people get Wilcoxon's test."),
        ),
        Counterpart("Figure 3: the number of patterns", "Number of patterns", "boxes by band, for each channel", boxes),
        Counterpart("Figure 4: their duration", "Duration of patterns", "boxes by band, for each channel", boxes),
        _gamma(tests, distorted),
        Counterpart(
            "Results: young and older controls hardly differ",
            _DIFFERENCES,
            "the tests that pass, for each pair of groups",
            "Age is compared only if data.label parts the controls by it, as the paper's groups do.",
        ),
    ]


def _unless(same: bool, difference: str) -> str:
    return "" if same else difference


def _electrodes(base: Inputs) -> str:
    channels, reference = base.cleaning.channels, base.cleaning.reference
    used = "the paper's channels" if set(channels) == _CHANNELS else f"{listing(channels, 8)} (preprocess.channels)"
    against = "as recorded"
    if reference:
        against = f"against the mean of {listing(reference, 4)} (preprocess.reference)"
    return f"They are drawings of equipment. This run uses {used}, {against}. The paper records with M1 and M2."


def _cleaning(base: Inputs) -> str:
    cleaning = base.cleaning
    steps = [
        cleaning.l_freq and f"a high-pass at {cleaning.l_freq:g} Hz against drift",
        cleaning.h_freq and f"a low-pass at {cleaning.h_freq:g} Hz, as preprocess.h_freq asks",
        cleaning.notch and "a notch, as mains hum would take the ridges of gamma",
        cleaning.reject and f"no window that swings over {cleaning.reject:g} µV, as artefacts have patterns too",
        base.data.stages and "only the stages that data.stages names",
    ]
    return f"Here: {'; '.join(step for step in steps if step) or 'only flat or marked windows are dropped'}."


def _ridges(base: Inputs) -> str:
    transform = patterns_of(base)
    changed = [f"transform.{name}" for name, value in _SETTINGS.items() if getattr(transform, name) != value]
    return (
        "Counts depend on the sampling rate, which the paper does not give. "
        f"These are the counts at {transform.rate or base.cleaning.sfreq:g} Hz."
    ) + _unless(not changed, f" Set otherwise than in the paper: {listing(changed)}.")


def _gamma(tests: pd.DataFrame, distorted: list[str]) -> Counterpart:
    """Set the paper's main finding beside this run's, for up to three pairs of groups."""
    finding = "Results: patients have 31.9%, 60% and 75.5% fewer patterns at 34-36, 36-38 and 38-40 Hz"
    rows = tests[tests["band"].isin(_GAMMA) & (tests["measure"] == "count")]
    if rows.empty:
        return Counterpart(finding, "", "", "This run has no counts in those bands.")
    percent = pd.to_numeric(rows["percent"]).groupby([rows["first"], rows["second"], rows["band"]]).median()
    found = [
        f"{second} against {first}, " + ", ".join(f"{value:+.0f}% at {band}" for (*_, band), value in pair.items())
        for (first, second), pair in percent.dropna().groupby(level=[0, 1])
    ]
    difference = "Another cohort. Ours compare medians, in the median channel; the paper does not define its own."
    difference += _unless(not set(_GAMMA) & set(distorted), " Bands marked † are distorted.")
    return Counterpart(finding, "Number of patterns", "; ".join(found[:3]) or "no first group has any", difference)
