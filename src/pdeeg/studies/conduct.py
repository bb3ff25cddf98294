"""A study from start to end: checks, cost, its MLflow run, its folder and its report."""

import time
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
import yaml

from pdeeg import __version__
from pdeeg.analysis.demographics import demographics
from pdeeg.base.console import duration_text, say
from pdeeg.base.files import digest, remove, write_json, write_text
from pdeeg.report.page import Page
from pdeeg.runs.cost import cost_text
from pdeeg.runs.experiment import Inputs
from pdeeg.runs.folder import claim
from pdeeg.runs.train import describe, essential
from pdeeg.studies.base import Study
from pdeeg.studies.lab import Lab
from pdeeg.tracking.run import tracked

FORMAT = 1


def checked_plan(study: Study, lab: Lab) -> list[Inputs]:
    """Stop before any work if the cohort lacks what some part of the study needs."""
    plan = study.plan(lab)
    for inputs in plan:
        inputs.check()
    return plan


def conduct(name: str, study: Study, lab: Lab) -> Path:
    """Run a study, or carry on with it if it was interrupted, and return its report."""
    base, plan, started = lab.experiment(), checked_plan(study, lab), time.monotonic()
    if base.size == "paper" and study.paper:
        say(cost_text(plan))
    config = {**base.config, "study": {"name": name, **asdict(study)}}
    info = replace(describe(base), name=base.name or f"{name} on {base.data.name}", model="", transform="", cv="")
    info = replace(info, label=lab.cohort.label, simulated="Simulated data" in lab.marks, leaky=False)
    with (
        claim(base.out, name, digest(__version__, essential(config)), base.overwrite) as folder,
        tracked(info, config) as tracker,
    ):
        lab.work = folder.work("study")
        (lab.work / "started").touch()  # A folder with unfinished work is found again.
        for stale in ("study.json", "tables"):
            remove(folder.path / stale)
        tracker.tag({"study": name, "folder": str(folder.path)})
        lab.folder, lab.parent = folder.path, tracker.id
        lab.note(lab.cohort.notices)

        page = Page(study.title, f"{name} on {base.data.name}  ·  size={base.size}  ·  seed {base.seed}")
        cohort = page.section("Cohort")
        if study.paper:
            cohort.text(
                f"The method is that of {study.paper}. This is another cohort, so these are not that paper's results."
            )
        lab.table(cohort, "demographics", demographics(lab.cohort), f"Groups by {lab.cohort.label}")
        study.run(lab, page)
        seconds = time.monotonic() - started
        _appendix(
            page, lab, config, {"Command": info.command, "Time": duration_text(seconds), "MLflow run": tracker.id}
        )
        page.notices = lab.notices
        page.write(folder.path / "report.html")
        write_text(folder.path / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
        about = {"format": FORMAT, "study": name, "seconds": round(seconds, 1), "mlflow_run_id": tracker.id}
        runs = {title: run.folder.relative_to(folder.path).as_posix() for title, run in lab.runs.items()}
        write_json(folder.path / "study.json", about | {"runs": runs, "warnings": list(map(asdict, lab.notices))})
        tracker.log_files(folder.path, ["report.html", "config.yaml", "study.json", "tables", *lab.files])
    return folder.path / "report.html"


def _appendix(page: Page, lab: Lab, config: dict, facts: dict[str, str]) -> None:
    section = page.section("Runs and settings").facts(facts)
    rows = [
        (name, run.result.info.cv, run.result.metrics["subject"]["auc"], f"runs/{run.folder.name}")
        for name, run in lab.runs.items()
    ]
    if rows:
        table = pd.DataFrame(rows, columns=["Run", "Split", "AUC per person", "Folder"])
        lab.table(section, "runs", table, "Each run has a report of its own")
    section.code(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), "All settings (config.yaml)")
