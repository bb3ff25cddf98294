"""What a recipe works with: experiments to order, tracked runs, and a folder for its tables."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg.base.console import say
from pdeeg.base.errors import Notice
from pdeeg.base.files import digest
from pdeeg.base.tables import write_csv
from pdeeg.data.cohort import Cohort
from pdeeg.explain.command import held_out
from pdeeg.explain.heldout import HeldOut
from pdeeg.recipes.fits import Fits
from pdeeg.report.page import Section
from pdeeg.runs.experiment import Experiment
from pdeeg.runs.log import log_run
from pdeeg.runs.train import Run, finished, train

Settings = Mapping[str, Any]


@dataclass
class StudyContext:
    """A study's bench.

    Attributes
    ----------
    build
        Makes the study's own experiment with some settings changed. `experiment` remembers what it made.
    folder, work, parent
        The study's folder, one for work that outlasts only an interruption, and its MLflow run. All are set before
        `Study.run` is called.
    files
        What the study wrote in its folder, beside the report and tables, for MLflow to keep.
    fits
        Takes the fits that are too small or too many for `train`, and logs them under the study's MLflow run.
    notices
        For the top of the report. Those of every run are added, except that a split is leaky.
    """

    build: Callable[[Settings], Experiment]
    folder: Path = Path()
    work: Path = Path()
    parent: str | None = None
    files: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    runs: dict[str, Run] = field(default_factory=dict)
    fits: Fits = field(default_factory=Fits)
    _made: dict[str, Experiment] = field(default_factory=dict)

    def experiment(self, settings: Settings | None = None) -> Experiment:
        """Return the study's experiment with settings such as ``{"model": "gru", "data.stages": ["N2"]}``.

        These win over the user's, which win over the study's YAML file.
        """
        key = digest(settings or {})
        if key not in self._made:
            self._made[key] = self.build(settings or {})
        return self._made[key]

    @property
    def cohort(self) -> Cohort:
        return self.experiment().cohort

    @property
    def marks(self) -> list[str]:
        """The cautions that every figure must carry. Add "Leaky split" to one that shows such a score."""
        simulated = any(notice.code == "simulated_data" for notice in self.cohort.notices)
        return ["Shuffled labels"] * self.experiment().shuffle_labels + ["Simulated data"] * simulated

    def train(self, name: str, experiment: Experiment) -> Run:
        """Run an experiment in ``runs/<name>``, under the study's MLflow run. One that is already there is reused."""
        say(f"\n{name}")
        folder = self.folder / "runs" / _file_name(name)
        experiment.check()
        _ = experiment.extraction  # The copy below then shares it.
        placed = experiment.changed(out=str(folder), overwrite=True, name=name)
        if (run := finished(placed, folder)) is None:
            run = train(placed, self.parent)
        elif self.parent:
            log_run(folder, self.parent)
        self.runs[name] = run
        self.note(notice for notice in run.result.notices if notice.code != "leaky_split")
        return run

    def held_out(self, experiment: Experiment, run: Run) -> list[HeldOut]:
        """Return the models of a run's first ten folds, each with its test people."""
        return held_out(experiment, run)

    def note(self, notices: Iterable[Notice]) -> None:
        self.notices = list(dict.fromkeys([*self.notices, *notices]))

    def table_path(self, name: str) -> Path:
        """Return a free place for a table whose name holds a user's words: two may come to the same file name."""
        path = self.folder / "tables" / f"{_file_name(name)[:120]}.csv"
        while path.exists():
            path = path.with_stem(f"{path.stem}_")
        return path

    def table(self, section: Section, name: str, table: pd.DataFrame, caption: str, *, digits: int = 3) -> None:
        """Add a table to the report, and write it as ``tables/<name>.csv``."""
        write_csv(self.folder / "tables" / f"{name}.csv", table)
        section.table(table, caption, digits=digits, name=name)


def _file_name(name: str) -> str:
    return "".join(c if c.isalnum() or c in "-_" else "-" for c in name)
