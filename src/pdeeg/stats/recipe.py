"""Group differences and clinical correlations of any transform's features: the recipe of ``pdeeg stats``."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
import pandas as pd
from annotated_types import Ge, Interval
from numpy.typing import NDArray

from pdeeg.base.bounds import NonNegative
from pdeeg.base.console import say
from pdeeg.base.errors import Notice, listing
from pdeeg.base.seeds import derive_seed
from pdeeg.base.tables import write_csv
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.boxes import boxes_figure
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import literal
from pdeeg.runs.experiment import Inputs
from pdeeg.stats.clusters import CHANNEL_AXES, Clusters, ClusterTest, name_of, neighbours
from pdeeg.stats.figures import holo_figure, is_holo, maps_figure
from pdeeg.stats.people import Contrast, PersonMeans, class_pairs, person_means, varying
from pdeeg.stats.ranks import mann_whitney
from pdeeg.stats.scores import FEWEST_SCORED, clinical_scores
from pdeeg.transforms.extract import Extraction
from pdeeg.transforms.features import Features

_SHOWN_CLUSTERS, _SHOWN_RANKS = 3, 8
_MAPS = "Effect size, nose up. A white dot is a channel with a feature in a significant cluster."
_HOLO = "Averaged over channels. A dot grows with the share of channels at which its cell is in a significant cluster."


@dataclass(frozen=True, kw_only=True)
class Stats(Study):
    """Cluster tests of every pair of classes and of clinical scores, and rank tests of every feature.

    Parameters
    ----------
    permutations, alpha, distance
        As in `pdeeg.stats.clusters.ClusterTest`.
    scores
        Participant columns to correlate with. None takes those named like UPDRS, MoCA or MMSE.
    """

    title: ClassVar[str] = "Group statistics"
    paper: ClassVar[str] = ""

    permutations: Annotated[int, Ge(100)] = 5000
    alpha: Annotated[float, Interval(gt=0, lt=1)] = 0.05
    distance: NonNegative = 75.0
    scores: list[str] | None = None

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
            _show(lab, section, means, found, contrast.name, who, spectra)

    def correlations(self, lab: StudyContext, section: Section, means: PersonMeans) -> None:
        if not (scores := clinical_scores(lab.cohort, self.scores)):
            section.text(f"No clinical score was chosen that varies over {FEWEST_SCORED} or more people of one class.")
            return
        section.text("Each class is taken alone: over everyone, a gap between the classes would pass for correlation.")
        for (score, label), values in scores.items():
            group, name = means.of(label), f"{score} in {label}"
            group = group[group.table["subject"].isin(values.index)]
            scored = values[group.table["subject"]].to_numpy()
            if len(scored) < FEWEST_SCORED or not np.ptp(scored) or not varying(group.flat).any():
                section.text(f"{name} is not tested: the {len(scored)} people with usable EEG are too few or alike.")
                continue
            found = self._test(lab, means, name).correlate(group.flat, scored)
            _show(lab, section, means, found, name, f"Pearson's r in {len(scored)} people", {})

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
        shown = shown.assign(U=shown["U"].map("{:g}".format), p=shown["p"].map(_p_text), q=shown["q"].map(_p_text))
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


def _show(
    lab: StudyContext,
    section: Section,
    means: PersonMeans,
    found: Clusters,
    name: str,
    who: str,
    spectra: Mapping[str, NDArray[np.float64]],
) -> None:
    """Add one test to the report and the terminal, and write its clusters and features."""
    table, count = found.table(), int((found.p < found.alpha).sum())
    outcome = "no cluster forms"
    if len(table):
        outcome = f"{count} of {len(table)} clusters have p < {found.alpha:g}; the lowest p is {found.p.min():.2g}"
    say(summary := f"{name} ({who}): {outcome}.")
    section.text(summary)
    cluster = pd.Series(pd.NA, range(found.t.size), "Int64")
    for number, members in enumerate(found.members, 1):
        cluster[members] = number
    each = means.features.assign(t=found.t.ravel(), **{found.measure: found.effect.ravel()}, cluster=cluster)
    path = lab.table_path(f"clusters_{name}")
    write_csv(path, table)
    write_csv(path.with_name(path.name.replace("clusters", "features", 1)), each.dropna(subset="t"))
    if len(table):
        shown = table.head(max(count, _SHOWN_CLUSTERS))
        shown = shown.assign(p=shown["p"].map(_p_text))
        section.table(shown, f"Heaviest of tables/{path.name}", digits=2, name=f"heaviest {path.stem}")
    if figure := maps_figure(found, name, lab.marks):
        section.plots([Plot(figure, _MAPS, wide=True)])
    if is_holo(means.axes):
        spectra = {label: values.reshape(found.t.shape) for label, values in spectra.items()}
        section.plots([Plot(holo_figure(found, name, spectra, lab.marks), f"{name}. {_HOLO}", wide=bool(spectra))])


def _p_text(p: float) -> str:
    return "<0.0001" if p < 1e-4 else f"{p:.2g}"
