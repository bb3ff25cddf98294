"""When a site is held out, only the other sites decide the channels, rate, low-pass and reference."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.equipment import interpolation_notices, obstacle
from pdeeg.data.montage import Plan, plan_cleaning
from pdeeg.data.preprocess import Cleaning, Preprocess
from pdeeg.data.readers import EegFile
from pdeeg.evaluate.sites import LeaveSiteOut


@dataclass(frozen=True)
class SiteFold:
    """The people whom a fold tests, its cleaning, and the recordings that cannot be brought to that."""

    tested: frozenset[str]
    cleaning: Cleaning
    left_out: tuple[Source, ...]
    notices: tuple[Notice, ...]


def site_folds(
    cv: LeaveSiteOut, preprocess: Preprocess, sources: Sequence[Source], files: Sequence[EegFile], whole: Plan
) -> list[SiteFold]:
    """Return the folds whose training sites come to another cleaning than the ``whole`` cohort does."""
    table = pd.DataFrame([(source.subject, source.site) for source in sources], columns=["subject", "site"])
    found = []
    for _, train, rows in cv.split(table, 0):
        test = [row for row in rows if row in whole.kept]
        plan = plan_cleaning(preprocess, [sources[row] for row in train], [files[row] for row in train])
        if not test or (cleaning := plan.cleaning) == whole.cleaning:
            continue
        obstacles = {row: obstacle(files[row], cleaning, plan.lowest_sfreq, preprocess.max_missing) for row in test}
        refused = {row: f"{files[row].path.name} {why}" for row, why in obstacles.items() if why}
        for site, own in table.iloc[test].groupby("site").groups.items():
            if all(row in refused for row in own):
                raise InputError(_out_of_reach(str(site), refused[own[0]], whole.cleaning))
        message = (
            f"The fold that tests {listing(table['site'].iloc[test].unique())} uses what its training sites have: "
            f"{_in_words(cleaning)}. The final model uses {_in_words(whole.cleaning)}."
        )
        notices = [Notice("fold_montage", message)]
        notices += interpolation_notices([files[row] for row in test if row not in refused], cleaning)
        if refused:
            message = f"Not tested, as they do not fit the training sites: {listing(refused.values(), 5)}."
            notices.append(Notice("excluded_recording", message))
        used = {*train[list(plan.kept)], *test} - set(refused)
        left_out = tuple(source for row, source in enumerate(sources) if row not in used)
        found.append(SiteFold(frozenset(table["subject"].iloc[test]), cleaning, left_out, tuple(notices)))
    return found


def _in_words(cleaning: Cleaning) -> str:
    reference = f"the mean of {len(cleaning.reference)}" if cleaning.reference else "their recorded reference"
    band = f"{cleaning.sfreq:g} Hz, up to {cleaning.highest_freq:g} Hz"
    return f"{len(cleaning.channels)} channels against {reference}, sampled at {band}"


def _out_of_reach(site: str, example: str, whole: Cleaning) -> str:
    return (
        f"No recording of {site} can be brought to the channels and rate of the other sites, so a model of those "
        f"cannot be tested on it: {example}. To train on what all sites have ({_in_words(whole)}), set "
        "preprocess.montage=shared. Or raise preprocess.max_missing, lower preprocess.sfreq, or choose other "
        "cv.test_sites."
    )
