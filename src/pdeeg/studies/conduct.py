"""A study from start to end: checks, cost, its MLflow run, its folder and its report."""

import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from pdeeg import __version__
from pdeeg.analysis.demographics import demographics
from pdeeg.base.console import duration_text, say
from pdeeg.base.files import digest, read_stamped, remove, write_json, write_text
from pdeeg.evaluate.result import RunInfo, read_config
from pdeeg.report.page import Page
from pdeeg.runs.cost import cost_text
from pdeeg.runs.experiment import Inputs
from pdeeg.runs.folder import READY, claim
from pdeeg.runs.log import keep_id, log_run
from pdeeg.runs.train import describe, essential
from pdeeg.studies.base import Study
from pdeeg.studies.lab import Lab
from pdeeg.tracking.run import TrackedRun, adopt, tracked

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
    with claim(base.out, name, digest(__version__, essential(config)), base.overwrite) as folder:
        if folder.computed() and (folder.path / "study.json").is_file():
            say(f"{folder.path} was stopped with its results written. They are logged.")
            log_study(folder.path)
            return folder.path / "report.html"
        lab.work, lab.folder = folder.work("study"), folder.path
        with tracked(info, config) as tracker:
            (lab.work / "started").touch()  # A folder with unfinished work is found again.
            for stale in ("study.json", "tables"):
                remove(folder.path / stale)
            tracker.tag({"study": name, "folder": str(folder.path)})
            lab.parent = tracker.id
            page = _run(name, study, lab)
            seconds = time.monotonic() - started
            facts = {"Command": info.command, "Time": duration_text(seconds), "MLflow run": tracker.id}
            _appendix(page, lab, config, facts)
            page.notices = lab.notices
            page.write(folder.path / "report.html")
            write_text(folder.path / "config.yaml", yaml.safe_dump(config, sort_keys=False, allow_unicode=True))
            about = {"format": FORMAT, "study": name, "seconds": round(seconds, 1), "mlflow_run_id": tracker.id}
            about["runs"] = {title: run.folder.relative_to(folder.path).as_posix() for title, run in lab.runs.items()}
            about |= {"warnings": list(map(asdict, lab.notices)), "files": lab.files, "info": asdict(info)}
            (lab.work / READY).mkdir(exist_ok=True)
            write_json(folder.path / "study.json", about)
            _send(tracker, folder.path, about)
    return folder.path / "report.html"


def log_study(folder: Path) -> str:
    """Log a finished study and its runs, or what is missing of them. Return its MLflow id, or "" if that failed."""
    about = read_stamped(folder / "study.json", FORMAT)
    if not adopt(run_id := about["mlflow_run_id"], None):
        info = RunInfo(**about.get("info", {"name": about["study"], "model": "", "transform": "", "data": ""}))
        with tracked(replace(info, mlflow_run_id=run_id), read_config(folder / "config.yaml")) as tracker:
            keep_id(folder / "study.json", FORMAT, tracker)
            _send(tracker, folder, about)
        run_id = tracker.id if tracker.whole else ""
    return run_id if run_id and all(log_run(folder / run, run_id) for run in about["runs"].values()) else ""


def _send(tracker: TrackedRun, folder: Path, about: dict[str, Any]) -> None:
    tracker.tag({"study": about["study"], "folder": str(folder)})
    tracker.log_files(folder, ["report.html", "config.yaml", "study.json", "tables", *about.get("files", [])])


def _run(name: str, study: Study, lab: Lab) -> Page:
    base = lab.experiment()
    lab.note(lab.cohort.notices)
    page = Page(study.title, f"{name} on {base.data.name}  ·  size={base.size}  ·  seed {base.seed}")
    cohort = page.section("Cohort")
    if study.paper:
        cohort.text(
            f"The method is that of {study.paper}. This is another cohort, so these are not that paper's results."
        )
    lab.table(cohort, "demographics", demographics(lab.cohort), f"Groups by {lab.cohort.label}")
    study.run(lab, page)
    return page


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
