"""The parts of an analysis. Each adds its sections to the report, and returns its entries of ``analysis.json``."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pdeeg.audit import verdicts
from pdeeg.audit.calibration import calibration_of
from pdeeg.audit.measure import Measure, main_measure, window_measure
from pdeeg.audit.page import add_calibration, add_chance, add_confounds
from pdeeg.audit.recipe import Audit, log_baselines, without_eeg
from pdeeg.base.errors import InputError
from pdeeg.compare.paired import PairedBootstrap
from pdeeg.explain.command import explain
from pdeeg.paper.sections import add_paper
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page
from pdeeg.report.text import interval
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.plots import run_plots
from pdeeg.runs.report import add_quality, add_scores
from pdeeg.runs.sites import site_remarks, site_table
from pdeeg.runs.train import Run, labelled_features
from pdeeg.stats.recipe import Stats

Found = dict[str, Any]

BASELINE = {"model": "logistic", "transform": "bandpower", "final_fit": False}
_CLUSTER_PERMUTATIONS = 1000
_DRAWS = 2  # Of training people, at each point of the learning curve


@dataclass(frozen=True)
class Scored:
    """A finished run in its ``role``: the model, or the baseline."""

    role: str
    experiment: Experiment
    run: Run

    @property
    def name(self) -> str:
        if self.role == "model":
            return f"the model ({self.run.result.info.model})"
        regression = "logistic" if self.run.result.classes else "ridge"
        return (
            f"the baseline ({regression} regression on {'the features' if self.experiment.is_table else 'band power'})"
        )

    @property
    def measure(self) -> Measure:
        return main_measure(self.run.result.target)

    def summary(self) -> Found:
        result, key = self.run.result, self.measure.key
        found = {"name": self.name, "cv": result.info.cv, "n_subjects": result.metrics["n_subjects"]}
        found |= {name: result.metrics["subject"][name] for name in (key, f"{key}_ci")}
        return found | {name: result.metrics[name] for name in ("within", "sites") if name in result.metrics}


def score(lab: StudyContext, role: str, experiment: Experiment) -> Scored:
    scored = Scored(role, experiment, lab.train(role, experiment))
    result = scored.run.result
    if result.metrics["subject"][scored.measure.key] is None:
        census = result.target.census(result.predictions)
        raise InputError(f"The people tested ({census}) give no {scored.measure.title}. Choose another cv.")
    return scored


def scores(lab: StudyContext, page: Page, scored: Mapping[str, Scored], main: Scored) -> Found:
    """Show the main run's scores, and test its lead over the baseline in the same draws of people."""
    result, measure, found = main.run.result, main.measure, {}
    if len(scored) > 1:
        contenders = [[scored[role].run.result.predictions] for role in ("model", "baseline")]
        lead = PairedBootstrap(contenders, result.target, main.experiment.cv.paired).difference(0, 1, measure.key)
        ends = [lead.low, lead.high] if math.isfinite(lead.low) else None
        found["comparison"] = {"lead": lead.value, "lead_ci": ends}
    rows = []
    for one in reversed(list(scored.values())):
        own = one.run.result.metrics["subject"]
        row = {"Scored": one.name, measure.heading: own[measure.key], "95% CI": interval(own[f"{measure.key}_ci"])}
        rows.append(row | {result.target.metrics[key].title: own[key] for key in result.target.headline[1:]})
    section = page.section("Model and baseline").text(f"Unless they say otherwise, the next sections show {main.name}.")
    lab.table(section, "scores", pd.DataFrame(rows), "Scores per held-out person")
    add_scores(page, result, [plot for name, plot in run_plots(result).items() if name != "learning_curves"])
    return found


def new_site(lab: StudyContext, page: Page, main: Scored) -> Found:
    """Score the main model at each site after training on the others, if the sites allow it."""
    changes = (BASELINE if main.role == "baseline" else {}) | {"cv": "leave_site_out", "final_fit": False}
    try:
        experiment = lab.experiment(changes)
        experiment.check()
    except InputError as error:
        page.section("On a new site").text(f"No site was left out. {error}")
        return {"new_site": None}
    result, key = lab.train("new site", experiment).result, main.measure.key
    section = page.section("On a new site").text(
        "Each site is scored by a model that was trained on the other sites alone. To make this the main result, add "
        f"cv=leave_site_out. {' '.join(site_remarks(result))}"
    )
    lab.table(section, "new_site", site_table(result), "Each site left out in turn")
    # Where sites hold one class each, only the pooled score is defined.
    over, own = "mean of sites", result.metrics.get("site_mean")
    if own is None:
        over, own = "sites pooled", result.metrics["subject"]
    return {"new_site": {"over": over, key: own[key], f"{key}_ci": own[f"{key}_ci"]}}


def confounds(lab: StudyContext, page: Page, main: Scored) -> Found:
    result, measure = main.run.result, main.measure
    found, own = without_eeg(main.experiment, labelled_features(main.experiment), result), result.metrics["subject"]
    log_baselines(lab, found["baselines"], measure.key)
    said = verdicts.confounds(own, found["associations"], found["baselines"], measure)
    said += [*verdicts.recording(found["recording"]), *verdicts.groups(found["subgroups"], measure)]
    section = page.section("Confounds").text(" ".join(said))
    add_confounds(lab, section, found | {"classes": result.classes}, own, measure)
    return found


def refits(lab: StudyContext, page: Page, refitted: Scored, main: Scored, permutations: int) -> Found:
    """Refit one of the two on permuted labels, a leaky split and fewer people, and test the main one's calibration."""
    result, measure = main.run.result, main.measure
    found = Audit(permutations=permutations, draws=_DRAWS).refits(lab, refitted.experiment, refitted.run.result)
    found |= {
        "permuted": refitted.role,
        "calibration": calibration_of(result.predictions, result.target, result.info.seed),
    }
    test, by_window = found["permutation"], window_measure(result.target)

    section = page.section("Leakage and chance").text(
        f"All of this section is about {refitted.name}: {verdicts.refit_facts(test, measure)}."
        + f" To refit {main.name} itself, which takes longer, add analyze.permuted=model." * (refitted is not main)
    )
    if within := found.get("permutation_within_diagnoses"):
        section.text(verdicts.beyond_diagnosis(within, measure))
    section.text(verdicts.leakage(found["splits"], by_window.chance, test["scheme"], by_window))
    add_chance(lab, section, found, measure, by_window)

    section = page.section("Calibration and cohort size")
    section.text(f"Calibration is that of {main.name}. {verdicts.calibration(found['calibration'])}")
    section.text(
        f"The learning curve is that of {refitted.name}. {verdicts.learning(found['learning_curve'], measure)}"
    )
    add_calibration(lab, section, found | {"classes": result.classes}, measure)
    return found


def explanation(page: Page, main: Scored) -> None:
    first, *rest = explain(main.experiment, main.run).sections
    first.title = f"What the {main.role} learned"
    page.sections += [first, *rest]


def group_differences(lab: StudyContext, page: Page) -> None:
    if not lab.cohort.classes:
        name = lab.experiment().target.name
        page.section("Group differences").text(f"These are left out: they compare classes, and target={name} has none.")
        return
    stats, own = Stats(permutations=_CLUSTER_PERMUTATIONS), Page("")
    stats.plan(lab)
    stats.run(lab, own)
    for section in own.sections:
        section.title = f"Group differences: {section.title.lower()}"
    page.sections += own.sections


def description(page: Page, main: Scored, found: Found) -> None:
    """Add the data's quality and what a paper needs. The methods tell only of the parts that were done."""
    add_quality(page.section("Data quality"), main.run.result)
    more = []
    if "comparison" in found:
        more.append(
            f"The model was fixed beforehand, and compared with {found['baseline']['name']} by a paired bootstrap "
            "over people."
        )
    more += verdicts.methods(found, found[found["permuted"]]["name"] if "permuted" in found else "")
    if found.get("new_site"):
        more.append("Each site was also scored after training on the other sites alone.")
    add_paper(page, main.run.result, more=" ".join(more))
