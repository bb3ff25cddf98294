"""Oscillatory wavelet patterns over a whole night, compared between groups."""

from dataclasses import dataclass, replace
from math import comb
from typing import ClassVar

import numpy as np
import pandas as pd

from pdeeg.base.bounds import Share
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.tables import write_csv
from pdeeg.data.readers import EegFile
from pdeeg.data.sleep.hypnogram import STAGES
from pdeeg.data.sleep.staging import scored_hypnogram
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.runs.experiment import Inputs
from pdeeg.stats.people import PersonMeans, class_pairs, person_means
from pdeeg.studies.night_patterns import paper
from pdeeg.studies.night_patterns.example import show_example
from pdeeg.studies.night_patterns.figures import MEASURES, channel_figure, compared_figure, effects_figure
from pdeeg.studies.night_patterns.tables import compare, describe, distorted_bands
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features


@dataclass(frozen=True, kw_only=True)
class NightPatterns(Study):
    """Each person's count and mean duration of patterns, by channel and band, tested between each pair of groups.

    Parameters
    ----------
    alpha, fdr
        The paper's limit on the uncorrected p, and ours on the corrected one.
    """

    title: ClassVar[str] = "Wavelet patterns of a night"
    paper: ClassVar[str] = "Runnova et al. (2024), Neurology International"

    alpha: Share = 0.001
    fdr: Share = 0.05

    def plan(self, lab: StudyContext) -> list[Inputs]:
        class_pairs(lab.cohort.labels, lab.cohort.classes)
        base = lab.experiment()
        # Nothing is trained, so the checks of a model and its folds do not apply.
        return [Inputs(data=base.data, transform=base.transform, preprocess=base.preprocess, compute=base.compute)]

    def run(self, lab: StudyContext, page: Page) -> None:
        base = lab.experiment()
        X = base.extraction.features
        lab.note(base.extraction.notices)
        X = shuffle_labels(X, base.seed) if base.shuffle_labels else X
        means = night_means(X)
        distorted = distorted_bands(base)
        tests = compare(means, self.alpha, self.fdr)
        tests["distorted"] = tests["band"].isin(distorted)
        self._differences(lab, page.section("Differences between groups"), means, tests, distorted)
        hatched = " Hatched bands are distorted: see the warning above." * bool(distorted)
        for measure, (title, _) in MEASURES.items():
            own, plots = tests[tests["measure"] == measure], []
            found = own[own["p"] <= self.alpha]
            for channel in map(str, means.axes[0].values):
                figure = channel_figure(means, channel, measure, found, lab.marks, tests=own, distorted=distorted)
                plots.append(Plot(figure, f"{title} at {channel}.", wide=True))
            page.section(title).text(self._key + hatched).plots(plots)
        self._stages(lab, page.section("Sleep stages"), X)
        show_example(lab, page.section("From signal to patterns"))
        _people(lab, page.section("People"), means, X)

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        return paper.counterparts(lab, self.alpha)

    @property
    def _key(self) -> str:
        return (
            "Each dot is a person, and a white diamond is a group's mean. Boxes stand on grey where a pair of groups "
            f"has p ≤ {self.alpha:g}. Under them is how far the first-named group's median lies above the other's, in "
            f"percent of the other's: * marks p ≤ {self.alpha:g}, and ° marks q ≤ {self.fdr:g} only."
        )

    def _differences(
        self, lab: StudyContext, section: Section, means: PersonMeans, tests: pd.DataFrame, distorted: list[str]
    ) -> None:
        passed, corrected = tests["p"] <= self.alpha, tests["q"] <= self.fdr
        section.cards(
            [
                Card(f"p ≤ {self.alpha:g}, as in the paper", str(passed.sum()), f"of {len(tests)} tests"),
                Card("Expected by chance", f"{self.alpha * len(tests):.2g}", "at most, if no group differs"),
                Card(f"Corrected q ≤ {self.fdr:g}", str(corrected.sum()), f"of {len(tests)} tests"),
            ]
        ).text(
            "A person gives one value per channel, band and measure. q is p corrected over all tests for the false "
            "discovery rate. The effect is the rank-biserial correlation: 1 if everyone of the second group is above "
            "everyone of the first, and -1 if below. Age and sex are not adjusted for."
        )
        if distorted:
            section.text(
                f"The rate or the filters distort the bands marked †, from {distorted[0]} Hz up. Tests in them with "
                f"p ≤ {self.alpha:g}: {(passed & tests['distorted']).sum()}."
            )
        rows = []
        for (first, second), pair in tests.groupby(["first", "second"], sort=False):
            n, m, test = pair.iloc[0][["n_first", "n_second", "test"]]
            rows.append((first, second, test, len(pair), passed[pair.index].sum(), corrected[pair.index].sum()))
            if (least := 2 / (2 ** int(n) if test == "Wilcoxon" else comb(n + m, n))) > self.alpha:
                message = (
                    f"With {n} {first} and {m} {second}, an exact p cannot fall below {least:.2g}, so even the "
                    f"largest difference misses p ≤ {self.alpha:g}. Read the effect sizes, or add people."
                )
                lab.note([Notice("small_group", message)])
        columns = ["First", "Second", "Test", "Tests", f"p ≤ {self.alpha:g}", f"q ≤ {self.fdr:g}"]
        lab.table(section, "pairs", pd.DataFrame(rows, columns=columns), "Tests that pass, for each pair of groups")
        caption = f"Red: higher in the first-named group. A star is p ≤ {self.alpha:g}; a dot is q ≤ {self.fdr:g} only."
        figure = effects_figure(tests, means.axes, self.alpha, self.fdr, lab.marks, distorted=distorted)
        section.plots([Plot(figure, caption, wide=True)])
        lab.table(section, "tests", tests.sort_values("p", kind="stable"), "Every test, by p", digits=5)
        lab.table(section, "groups", describe(means), "Each group's mean, median and standard deviation")

    def _stages(self, lab: StudyContext, section: Section, X: Features) -> None:
        shares, people = stage_shares(lab), X.table[["subject", "label"]].drop_duplicates()
        if lab.experiment().shuffle_labels:
            shares = shares.drop(columns="label").drop_duplicates("subject")
        shares = people.merge(shares) if len(shares) else shares
        if shares.empty:
            section.text("No group has a hypnogram. The patterns do not need one, so the nights were not staged.")
            return
        stages = list(STAGES)
        section.text(
            f"{shares['subject'].nunique()} of {people['subject'].nunique()} people have a hypnogram. Stages differ in "
            "their patterns, so groups that spend the night differently will differ above for that reason alone."
        )
        groups = {name: rows[stages] for name in X.classes if len(rows := shares[shares["label"] == name])}
        axis = Axis("stage", STAGES)
        means = PersonMeans(shares[["subject", "label"]], shares[stages].to_numpy(), (axis,), X.classes)
        try:
            tests = compare(means, self.alpha, self.fdr)
        except InputError:
            tests = None
            section.text(f"Too few hypnograms, or too alike, to test the shares of {listing(X.classes)}.")
        found = pd.DataFrame(columns=["stage"]) if tests is None else tests[tests["p"] <= self.alpha]
        figure = compared_figure(groups, axis, found, tests, lab.marks, title="Sleep stages", ylabel="% of scored time")
        section.plots([Plot(figure, "Each dot is a person." if tests is None else self._key, wide=True)])
        table = pd.DataFrame([{"Group": name, "People": len(rows), **rows.mean()} for name, rows in groups.items()])
        lab.table(section, "stages", table, "Mean % of scored time", digits=1)
        lab.table(section, "stages_by_person", shares, "Each person's % of scored time", digits=1)
        if tests is not None:
            write_csv(lab.folder / "tables" / "stage_tests.csv", tests)
            shown = tests[["first", "second", "stage", "test", "percent", "p", "q", "effect"]]
            section.table(shown, "Stage shares between groups", name="stage_tests")


def night_means(X: Features) -> PersonMeans:
    """Return each person's patterns per 30 s, and the mean duration of all their patterns.

    A mean of the windows' mean durations would count each window without a pattern as a duration of 0.
    """
    values = X.load()
    values[..., 1] *= values[..., 0]
    means = person_means(Features.from_array(values, X.table, X.classes, X.axes))
    count, seconds = np.moveaxis(means.values, -1, 0)
    duration = np.divide(seconds, count, out=np.zeros_like(count), where=count > 0)
    return replace(means, values=np.stack([count, duration], axis=-1))


def stage_shares(lab: StudyContext) -> pd.DataFrame:
    """Return the percentage of scored time in each stage, for each person and label with a hypnogram."""
    data, rows, unread = lab.experiment().data, [], []
    scoring = data.scoring
    for source in lab.cohort.sources:
        file = EegFile(source.path, source.not_eeg)
        try:
            hypnogram = scored_hypnogram(source, file, scoring)
        except InputError as error:  # The patterns need no stages, so this does not stop the study.
            unread.append(str(error))
            continue
        if hypnogram is not None:
            lab.note(hypnogram.notices)
            bouts = hypnogram.spans(file.start, file.duration)
            rows += [
                (source.subject, source.label, bout.stage, bout.duration) for bout in bouts if bout.stage in STAGES
            ]
    if unread:
        message = f"{len(unread)} hypnograms could not be read and are not in the stage shares. The first: {unread[0]}"
        lab.note([Notice("unread_hypnogram", message)])
    bouts_table = pd.DataFrame(rows, columns=["subject", "label", "stage", "seconds"])
    seconds = bouts_table.groupby(["subject", "label", "stage"])["seconds"].sum().unstack(fill_value=0)
    seconds = seconds.reindex(columns=list(STAGES), fill_value=0).rename_axis(columns=None)
    return (100 * seconds.div(seconds.sum(axis=1), axis=0)).reset_index()


def _people(lab: StudyContext, section: Section, means: PersonMeans, X: Features) -> None:
    minutes = (X.table.groupby(["subject", "label"])["duration"].sum() / 60).rename("minutes").reset_index()
    names = [" ".join(row) for row in means.features.itertuples(index=False)]
    table = pd.concat([means.table.merge(minutes), pd.DataFrame(means.flat, columns=names)], axis=1)
    write_csv(lab.folder / "tables" / "people.csv", table)
    section.text("The values of each person are in tables/people.csv.")
    lab.table(section, "minutes", minutes, "Minutes of usable EEG", digits=1)
