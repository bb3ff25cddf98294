"""A sweep: its jobs in turn, under one MLflow run. The same command skips the jobs that had finished."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pdeeg.base.address import masked
from pdeeg.base.console import say
from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import digest, read_stamped, remove, write_json
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.result import RunInfo
from pdeeg.runs.cost import cost_text
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.log import log_run
from pdeeg.runs.summary import print_summary
from pdeeg.runs.train import Run, default_name, finished, origin, train
from pdeeg.tracking.run import tracked

FORMAT = 1


@dataclass(frozen=True)
class Job:
    """``path`` is the note that names the job's folder. It is kept until all jobs of the sweep have finished."""

    path: Path

    @classmethod
    def all_of(cls, configs: list[dict]) -> "list[Job]":
        return [cls(_note(configs, str(number))) for number in range(len(configs))]

    def folder(self) -> Path | None:
        folder = _recall(self.path, "folder")
        return Path(folder) if folder else None

    def note(self, folder: Path) -> None:
        write_json(self.path, {"format": FORMAT, "folder": str(folder)})

    def forget(self) -> None:
        remove(self.path)


def run_job(experiment: Experiment, job: Job | None = None, parent: str | None = None) -> Run:
    """Run an experiment and print its summary. ``job`` and ``parent`` are its note and MLflow run in a sweep."""
    if job and (folder := job.folder()) and (done := finished(experiment, folder)):
        say("Skipped: this job had finished.")
        if parent:
            log_run(folder, parent)
    else:
        if experiment.size == "paper":
            experiment.check()
            say(cost_text([experiment]))
        done = train(experiment, parent, job.note if job else None)
    print_summary(done.result, done.folder)
    return done


def run_sweep(names: list[str], configs: list[dict], build: Callable[[dict], Experiment]) -> None:
    """Run every job, even after one has failed. With ``out``, each gets a numbered folder in it.

    Parameters
    ----------
    names
        The swept settings of each job, such as ``model=svm seed=1``.
    configs, build
        All the settings of each job, and what makes its experiment of them.
    """
    names = [masked(name) for name in names]
    jobs, note = Job.all_of(configs), _note(configs, "parent")
    swept = _swept_keys(names)
    title = f"sweep over {', '.join(swept)}" if swept else "sweep"
    earlier = _recall(note, "mlflow_run_id")
    info = RunInfo(name=title, model="", transform="", data="", mlflow_run_id=earlier, **origin())
    with tracked(info, {"jobs": len(configs)}) as parent:
        if parent.id:
            write_json(note, {"format": FORMAT, "mlflow_run_id": parent.id})
        parent.tag({"sweep": ", ".join(swept)})
        failed: list[str] = []
        scores: dict[str, list[float]] = {}
        for number, (name, config) in enumerate(zip(names, _with_own_out(configs), strict=True)):
            say(f"\nJob {number + 1} of {len(configs)}: {name}")
            try:
                done = run_job(_named(build(config), name), jobs[number], parent.id or None)
                target = done.result.target
                if (score := done.result.metrics["subject"].get(target.main)) is not None:
                    scores.setdefault(target.metrics[target.main].title, []).append(score)
            except Exception as error:
                known = disk_full(error) or (error if isinstance(error, InputError) else None)
                say(masked(f"Error: {known or repr(error)}"))
                failed.append(name)
        parent.describe(replace(info, name=title + _score_range(scores)))
        if failed:
            raise InputError(f"{len(failed)} of {len(configs)} jobs failed, as said above: {listing(failed)}.")
    for job in jobs:
        job.forget()
    remove(note)


def _named(experiment: Experiment, swept: str) -> Experiment:
    """Start a run's name with what was swept, as MLflow's table cuts long names short."""
    name = experiment.name or default_name(experiment)
    if swept in ("", f"name={name}"):
        return experiment
    return experiment.changed(name=f"{swept}: {name}")


def _score_range(scores: dict[str, list[float]]) -> str:
    """The table of runs opens with a sweep's jobs folded away, so its name says how they did."""
    return "".join(f": {metric} {min(values):.2f} to {max(values):.2f}" for metric, values in scores.items())


def _swept_keys(names: list[str]) -> list[str]:
    keys = [word.partition("=")[0].lstrip("+") for name in names for word in name.split() if "=" in word]
    return list(dict.fromkeys(keys))


def _with_own_out(configs: list[dict]) -> list[dict]:
    if len({config.get("out") for config in configs}) == len(configs):
        return configs
    return [
        config | {"out": str(Path(str(config["out"])) / str(number))} if config.get("out") else config
        for number, config in enumerate(configs)
    ]


def _note(configs: list[dict], part: str) -> Path:
    return workspace() / "cache" / ".sweeps" / f"{digest(configs, Path.cwd())}-{part}.json"


def _recall(note: Path, key: str) -> str:
    try:
        return str(read_stamped(note, FORMAT)[key])
    except (InputError, KeyError):
        return ""
