"""Clinical scores from latent and from raw connectivity: the paper's Tables 6 and 7 and Figures 5 to 7 and A5."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pdeeg.base.errors import Notice
from pdeeg.explain.connection_figures import arrows_figure, coefficients_figure, predictions_figure
from pdeeg.explain.connections import STRONGEST
from pdeeg.explain.heldout import HeldOut
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page, Plot, Section
from pdeeg.report.style import literal
from pdeeg.report.text import interval
from pdeeg.studies.connectivity_transfer.lasso import (
    Regression,
    compare,
    correlation,
    correlation_interval,
    fdr,
    regress,
)
from pdeeg.studies.connectivity_transfer.peaks import Latents, peak_edges, peak_row, peaks, ranking
from pdeeg.transforms.gopdc import by_band

SCORES, LEANS = "Clinical scores", "What the LASSO uses"

_LASSO = (
    "Each fold's LASSO is fitted on its training people, and predicts people whom neither it nor the fold's network "
    "saw. A correlation over all people can come from the difference between the groups alone: the one within patients "
    "cannot. The paper's way scores the people who were fitted too, which inflates r. Where no coefficient is stable, "
    "nothing is predicted and r is n/a. q is p after FDR correction; it is approximate, since folds share people. The "
    "intervals allow for that, and not for the number of scores."
)
_PEAKS = (
    "A latent feature has no picture of its own, so the image in which it is highest stands for it. The feature is the "
    "one with the largest coefficient in any fold, a stable one if there is any. One image of one person is an "
    "example and no finding: it says little unless the score is predicted, and other folds agree."
)


@dataclass(frozen=True)
class Clinical:
    """The LASSO's part of the report. ``folds`` are those of the fine-tuned network."""

    lab: StudyContext
    folds: Sequence[HeldOut]
    patients: set[str]
    runs: int
    stability: float

    def report(self, page: Page, scores: Mapping[str, pd.Series]) -> None:
        latents = [Latents.of(fold) for fold in self.folds]
        raw = [[by_band(X, X.load()).groupby("subject").mean() for X in (fold.train, fold.X)] for fold in self.folds]
        features = [own.people() for own in latents], [(train, test) for train, test in raw]
        found, seed = {}, self.lab.experiment().seed
        for score, values in scores.items():
            first, second = (
                regress(own, values, runs=self.runs, stability=self.stability, seed=seed) for own in features
            )
            if first and second:
                found[score] = {"Latent": first, "Raw": second}
            else:
                message = f"Too few people with usable EEG have {score}, so it is left out."
                self.lab.note([Notice("small_cohort", message)])
        if found:
            self._correlations(page.section(SCORES), found)
            self._coefficients(page.section(LEANS), found, latents)

    def _correlations(self, section: Section, found: Mapping[str, Mapping[str, Regression]]) -> None:
        lab, rows, plots = self.lab, [], []
        for score, both in found.items():
            for kind, own in both.items():
                rows.append({"Score": score, "Features": kind, **self._summary(own)})
                held_out = {"n_subjects": rows[-1]["People"], "subject": {"r": rows[-1]["Held-out r"]}}
                lab.fits.add_scores("lasso", f"{score}: LASSO, {kind.lower()}", held_out, label=score)
            panels = {kind: (own.held_out, correlation(own.held_out)[0]) for kind, own in both.items()}
            figure = predictions_figure(panels, self.patients, score, lab.marks)
            plots.append(Plot(figure, "A dot is a held-out person.", name=f"Predicted {score}"))
        table = pd.DataFrame(rows)
        versus = pd.DataFrame([(score, *compare(*both.values())) for score, both in found.items()])
        versus.columns = pd.Index(["Score", "t", "q"])
        for part, columns in ((table, ["q", "q, patients"]), (versus, ["q"])):
            part[columns] = part[columns].apply(fdr)
        section.text(_LASSO)
        lab.table(section, "lasso", table, "Correlation of predicted and true scores", digits=2)
        lab.table(section, "latent_against_raw", versus, "Latent against raw, by Fisher's z. Positive t favours latent")
        section.plots(plots)

    def _summary(self, found: Regression) -> dict[str, object]:
        people = found.held_out
        patients = people[people.index.isin(self.patients)]
        (r, p), within = correlation(people), correlation(patients)
        return {
            "People": len(people),
            "Stable features": (found.shares >= self.stability).sum(axis=1).mean(),
            "Held-out r": r,
            "95% CI": interval(correlation_interval(people), 2),
            "q": p,
            "r, patients": within[0],
            "95% CI, patients": interval(correlation_interval(patients), 2),
            "q, patients": within[1],
            "r, the paper's way": found.fold_correlations(held_out=False).mean(),
        }

    def _coefficients(
        self, section: Section, found: Mapping[str, Mapping[str, Regression]], latents: Sequence[Latents]
    ) -> None:
        lab, rows, plots, in_peaks, in_raw = self.lab, [], [], {}, {}
        for score, both in found.items():
            latent, raw = both.values()
            leading, name = peaks(latent, latents, self.stability), literal(score, 20)
            fold = leading[0].fold if leading else latent.shares.index[0]
            bands, mean = raw.shares.columns.unique("band").tolist(), (raw.coefficients.mean(), raw.shares.mean())
            if leading:
                rows.append({"Score": score} | peak_row(leading, latents))
                in_peaks[score] = edges = peak_edges(leading[0], latents)
                shown = list(dict.fromkeys([*bands, *edges["band"]]))
                figure = arrows_figure(edges, latents[0].channels, shown, f"{name}: the peak image", lab.marks)
                caption = f"The strongest connections in that image of {rows[-1]['Person']}."
                plots.append(Plot(figure, f"{caption} They are pale if the feature is not stable."))
            in_raw[score] = edges = ranking(*mean, self.stability)[:STRONGEST].reset_index()
            figure = arrows_figure(edges, latents[0].channels, bands, f"{name}: raw connections", lab.marks)
            plots.append(Plot(figure, "The largest LASSO coefficients of raw connectivity. A pale one is not stable."))
            panels = {f"Latent, fold {fold}": (latent.coefficients.loc[fold], latent.shares.loc[fold])}
            figure = coefficients_figure(panels | {"Raw, all folds": mean}, self.stability, score, lab.marks)
            caption = f"Mean coefficients over {self.runs} runs a fold, in points of {score} for an SD of the feature."
            plots.append(Plot(figure, caption, wide=True, name=f"Coefficients for {score}"))
        section.text(_PEAKS)
        if rows:
            lab.table(section, "peak_images", pd.DataFrame(rows), "The image in which the leading feature peaks")
        section.plots(plots)
        if rows:
            lab.table(section, "peak_connections", _edges(in_peaks, "scaled flow"), "The peak images' connections")
        lab.table(section, "connections", _edges(in_raw, "coefficient"), "The raw connections drawn above")


def _edges(by_score: Mapping[str, pd.DataFrame], weight: str) -> pd.DataFrame:
    table = pd.concat(by_score, names=["score"]).reset_index("score").reset_index(drop=True)
    return table.rename(columns={"weight": weight, "solid": "stable"}).rename(columns=str.capitalize)
