"""A study from start to end: checks, cost, its MLflow run, its folder and its report."""

import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg import __version__
from pdeeg.base.console import duration_text, say
from pdeeg.base.errors import InputError
from pdeeg.base.files import digest, read_stamped, remove, write_json, write_text
from pdeeg.base.yaml_files import yaml_text
from pdeeg.data.demographics import demographics, demographics_title
from pdeeg.evaluate.result import RunInfo, read_config
from pdeeg.recipes import fits
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import counterpart_table
from pdeeg.report.page import Page
from pdeeg.runs.cost import check_room, cost_text
from pdeeg.runs.experiment import Inputs
from pdeeg.runs.folder import READY, claim
from pdeeg.runs.log import keep_id, log_run
from pdeeg.runs.train import describe, essential
from pdeeg.runs.workers import early_workers
from pdeeg.tracking.run import TrackedRun, adopt, tracked

FORMAT = 1


def checked_plan(study: Study, lab: StudyContext) -> list[Inputs]:
    """Stop before any work if the cohort lacks what some part of the study needs."""
    target = lab.experiment().target
    if not isinstance(target, study.targets):
        raise InputError(
            f'"{study.title}" compares classes, and target={target.name} has none. Leave out target={target.name} and '
            "name a column of classes with data.label, or cut a score in two with data.threshold=VALUE. "
            "pdeeg train and pdeeg audit take every target."
        )
    plan = study.plan(lab)
    for inputs in plan:
        inputs.check()
    return plan


def conduct(name: str, study: Study, lab: StudyContext) -> Path:
    """Run a study, or carry on with it if it was interrupted, and return its report."""
    base, plan, started = lab.experiment(), checked_plan(study, lab), time.monotonic()
    check_room(plan)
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
        with early_workers(plan), tracked(info, config) as tracker:
            (lab.work / "started").touch()  # A folder with unfinished work is found again.
            for stale in ("study.json", fits.FILE, "tables"):
                remove(folder.path / stale)
            tracker.tag({"study": name, "folder": str(folder.path)})
            lab.parent, lab.fits = tracker.id, fits.Fits(info, tracker.log_children)
            page = _run(name, study, lab)
            seconds = time.monotonic() - started
            facts = {"Command": info.command, "Time": duration_text(seconds), "MLflow run": tracker.id}
            _appendix(page, lab, config, facts)
            page.notices = lab.notices if study.notices_first else ()
            page.write(folder.path / "report.html")
            write_text(folder.path / "config.yaml", yaml_text(config))
            about = {"format": FORMAT, "study": name, "seconds": round(seconds, 1), "mlflow_run_id": tracker.id}
            about["runs"] = {title: run.folder.relative_to(folder.path).as_posix() for title, run in lab.runs.items()}
            about |= {"warnings": list(map(asdict, lab.notices)), "files": lab.files, "info": asdict(info)}
            lab.fits.write(folder.path)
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
            tracker.log_children(fits.read(folder))
        run_id = tracker.id if tracker.whole else ""
    runs = [_inside(folder, name) for name in about["runs"].values()]
    return run_id if run_id and all(log_run(run, run_id) for run in runs) else ""


def _send(tracker: TrackedRun, folder: Path, about: dict[str, Any]) -> None:
    tracker.tag({"study": about["study"], "folder": str(folder)})
    files = [name for name in about.get("files", []) if _inside(folder, name).exists()]
    tracker.log_files(folder, ["report.html", "report-files", "config.yaml", "study.json", "tables", *files])


def _inside(folder: Path, name: str) -> Path:
    """Return a path that ``study.json`` names. The study may be a stranger's, and must not have other files logged."""
    if not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{folder / 'study.json'} names {name}, which is outside the study's folder. Remove it there.")
    return folder / name


def _run(name: str, study: Study, lab: StudyContext) -> Page:
    base = lab.experiment()
    lab.note(lab.cohort.notices)
    page = Page(study.title, f"{name} on {base.data.name}  ·  size={base.size}  ·  seed {base.seed}")
    cohort = page.section("Cohort")
    if study.paper:
        cohort.text(
            f"The method is that of {study.paper}. This is another cohort, so these are not that paper's results."
        )
    title = demographics_title(lab.cohort.label, lab.cohort.classes)
    lab.table(cohort, "demographics", demographics(lab.cohort), title)
    study.run(lab, page)
    if counterparts := study.counterparts(lab):
        table = counterpart_table(counterparts, [section.title for section in page.sections])
        lab.table(page.section("Beside the paper"), "beside_the_paper", table, "What the paper shows, and what is here")
    return page


def _appendix(page: Page, lab: StudyContext, config: dict, facts: dict[str, str]) -> None:
    section = page.section("Runs and settings").facts(facts)
    target = lab.experiment().target
    rows = [
        (name, run.result.info.cv, run.result.metrics["subject"][target.main], f"runs/{run.folder.name}")
        for name, run in lab.runs.items()
    ]
    if rows:
        table = pd.DataFrame(
            rows, columns=["Run", "Split", f"{target.metrics[target.main].title} per person", "Folder"]
        )
        lab.table(section, "runs", table, "Each run has a report of its own")
    section.code(yaml_text(config), "All settings (config.yaml)")
