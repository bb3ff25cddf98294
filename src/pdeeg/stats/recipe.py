"""Group differences and clinical correlations of any transform's features: the recipe of ``pdeeg stats``."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from annotated_types import Ge, Interval

from pdeeg.base.bounds import NonNegative, Whole
from pdeeg.base.console import say
from pdeeg.base.errors import Notice, listing
from pdeeg.base.seeds import derive_seed
from pdeeg.base.tables import write_csv
from pdeeg.compare.paired import holm
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.boxes import boxes_figure
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import literal
from pdeeg.runs.experiment import Inputs
from pdeeg.stats.clusters import CHANNEL_AXES, ClusterTest, name_of, neighbours
from pdeeg.stats.outcome import Outcome, p_text
from pdeeg.stats.people import Contrast, PersonMeans, class_pairs, person_means, varying
from pdeeg.stats.ranks import mann_whitney
from pdeeg.stats.scores import FEWEST_SCORED, clinical_scores, left_out, numeric_columns, obstacle
from pdeeg.transforms.extract import Extraction
from pdeeg.transforms.features import Features

_SHOWN_RANKS = 8


@dataclass(frozen=True, kw_only=True)
class Stats(Study):
    """Cluster tests of every pair of classes and of clinical scores, and rank tests of every feature.

    Parameters
    ----------
    permutations, alpha, distance
        As in `pdeeg.stats.clusters.ClusterTest`.
    scores
        Participant columns to correlate with. None takes every numeric one, and the report names the rest.
    drawn
        How many scores get figures: those whose p has the lowest geometric mean over the groups. All get tables.
    """

    title: ClassVar[str] = "Group statistics"
    paper: ClassVar[str] = ""

    permutations: Annotated[int, Ge(100)] = 5000
    alpha: Annotated[float, Interval(gt=0, lt=1)] = 0.05
    distance: NonNegative = 75.0
    scores: list[str] | None = None
    drawn: Whole = 3

    def plan(self, lab: StudyContext) -> list[Inputs]:
        class_pairs(lab.cohort.labels, lab.cohort.classes)
        clinical_scores(lab.cohort, self.scores)
        return [lab.experiment()]

    def run(self, lab: StudyContext, page: Page) -> None:
        means = person_means(features(lab, lab.experiment().extraction))
        self.method(lab, page.section("Method"), means)
        self.contrasts(lab, page.section("Contrasts"), means, means.contrasts())
        self.correlations(lab, page.section("Clinical scores"), means)
        self.ranks(lab, page.section("Rank tests"), means)

    def method(self, lab: StudyContext, section: Section, means: PersonMeans) -> None:
        shape = " x ".join(f"{axis.name} ({len(axis)})" for axis in means.axes)
        section.text(
            f"Each person gives one mean of {lab.experiment().choice('transform')} for each label: {shape}. "
            f"Of these {means.flat.shape[1]} features, {varying(means.flat).sum()} vary between people and are tested. "
            f"Features with p < {self.alpha:g} (two-tailed) and one sign form a cluster with channels within "
            f"{self.distance:g} mm and the next steps of other axes. Its sum of t is set against the heaviest cluster "
            f"of up to {self.permutations} permutations of people. That corrects p within one test, not over the tests "
            "of this page. A significant cluster shows that there is an effect; its edges do not show where it ends."
        )
        for axis in [axis for axis in means.axes if axis.name in CHANNEL_AXES and len(axis) > 1][:1]:
            channels = np.array(axis.values, str)
            if len(alone := channels[~neighbours(channels.tolist(), self.distance).any(axis=1)]):
                section.text(f"These channels have no neighbour, so no cluster spreads from them: {listing(alone)}.")

    def contrasts(self, lab: StudyContext, section: Section, means: PersonMeans, contrasts: list[Contrast]) -> None:
        for contrast in contrasts:
            n, m = len(contrast.a), len(contrast.b)
            who = f"paired t-test of {n} people" if contrast.paired else f"t-test of {m} against {n} people"
            if contrast.left_out:
                who += f"; left out, with {'one label' if contrast.paired else 'both labels'}: {contrast.left_out}"
            if contrast.smallest_p >= self.alpha:
                message = f"{contrast.name} has so few people that p cannot fall below {contrast.smallest_p:.2g}."
                lab.note([Notice("small_cohort", message)])
            found = self._test(lab, means, contrast.name).compare(contrast)
            spectra = {contrast.first: contrast.a.mean(axis=0), contrast.second: contrast.b.mean(axis=0)}
            Outcome(contrast.name, who, found, spectra).record(lab, means.features, section)

    def correlations(
        self,
        lab: StudyContext,
        section: Section,
        means: PersonMeans,
        subgroups: Mapping[str, PersonMeans] | None = None,
    ) -> None:
        """Correlate each score within each class, and within named ``subgroups`` of the rows of ``means``."""
        chosen = list(dict.fromkeys(name for name, _ in clinical_scores(lab.cohort, self.scores)))
        skipped = [(name, "all", why) for name, why in left_out(lab.cohort, chosen, self.scores).items()]
        groups = {label: means.of(label) for label in means.classes} | dict(subgroups or {})
        columns, outcomes = numeric_columns(lab.cohort), {}
        for score, (who, group) in product(chosen, groups.items()):
            values = group.aligned(columns[score])
            scored, values, name = group[values.notna()].flat, values.dropna(), f"{score} in {who}"
            if why := obstacle(values) or "no feature varies" * (not varying(scored).any()):
                skipped.append((score, who, why))
                continue
            found = self._test(lab, means, name).correlate(scored, values.to_numpy())
            outcomes[score, who] = Outcome(name, f"Pearson's r in {len(values)} people", found), len(values)
        if outcomes:
            table = _overview(outcomes)
            drawn = list(np.log(table["lowest p"]).groupby(table["score"]).mean().nsmallest(self.drawn).index)
            section.text(
                "Each group is taken alone: over everyone, a gap between the classes would pass for correlation. "
                f"Of {len(table)} tests, {(table['lowest p'] < self.alpha).sum()} have a cluster with "
                f"p < {self.alpha:g}, and {(table['Holm p'] < self.alpha).sum()} after Holm's correction for their "
                f"number. Figures follow for the scores whose p is lowest over the groups: {listing(drawn)}."
            )
            lab.table(section, "correlations", table, "Each score in each group", digits=4)
        else:
            section.text(f"No clinical score was chosen that varies over {FEWEST_SCORED} or more people of one class.")
        if skipped:
            lab.table(section, "scores_left_out", pd.DataFrame(skipped, columns=["column", "group", "why"]), "Left out")
            say(f"Columns not correlated: {listing(f'{n} ({why})' for n, _, why in skipped if n not in chosen)}.")
        for (score, _), (outcome, _) in outcomes.items():
            outcome.record(lab, means.features, section if score in drawn else None)

    def ranks(self, lab: StudyContext, section: Section, means: PersonMeans) -> None:
        table = mann_whitney(means)
        write_csv(lab.folder / "tables" / "ranks.csv", table)
        section.text(
            f"{(table['q'] < self.alpha).sum()} of {len(table)} tests have q < {self.alpha:g}, where q is p corrected "
            "over all of them for the false discovery rate. The effect is the rank-biserial correlation, positive "
            "where the second class is higher. tables/ranks.csv has every row."
        )
        best = table.sort_values("p", kind="stable")
        names = [axis.name for axis in means.axes]
        shown = best.head(_SHOWN_RANKS)
        shown = shown.assign(contrast=shown["second"] + " minus " + shown["first"])
        shown = shown.assign(U=shown["U"].map("{:g}".format), p=shown["p"].map(p_text), q=shown["q"].map(p_text))
        section.table(shown[["contrast", *names, "test", "U", "p", "q", "effect"]], "Lowest p", digits=2)
        best = (
            best.drop_duplicates(names).head(_SHOWN_RANKS).merge(means.features.reset_index(names="column"), on=names)
        )
        places = np.column_stack(np.unravel_index(best["column"], means.values.shape[1:]))
        ticks = ["\n".join(literal(name_of(*at), 16) for at in zip(means.axes, row, strict=True)) for row in places]
        figure = boxes_figure(
            {label: means.of(label).flat[:, best["column"]] for label in means.classes},
            ticks,
            "The features with the lowest p",
            lab.marks,
            xlabel=", ".join(names),
            ylabel="A person's mean",
            marked=best["q"] < self.alpha,
        )
        caption = f"A dot is a person, and a star is q < {self.alpha:g}. Being picked, these gaps are overstated."
        section.plots([Plot(figure, caption, wide=True)])

    def _test(self, lab: StudyContext, means: PersonMeans, name: str) -> ClusterTest:
        seed = derive_seed(lab.experiment().seed, "clusters", name)
        return ClusterTest(
            axes=means.axes, permutations=self.permutations, alpha=self.alpha, distance=self.distance, seed=seed
        )


def features(lab: StudyContext, extraction: Extraction) -> Features:
    """Return an extraction's features, labelled as the study asks, and pass its notices on."""
    lab.note(extraction.notices)
    base = lab.experiment()
    return shuffle_labels(extraction.features, base.seed) if base.shuffle_labels else extraction.features


def _overview(outcomes: Mapping[tuple[str, str], tuple[Outcome, int]]) -> pd.DataFrame:
    rows = [(*key, n, outcome.n_significant, outcome.lowest_p) for key, (outcome, n) in outcomes.items()]
    table = pd.DataFrame(rows, columns=["score", "group", "people", "significant clusters", "lowest p"])
    return table.assign(**{"Holm p": holm(table["lowest p"])})
