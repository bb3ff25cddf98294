"""A finished run, in memory and as its folder."""

from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from pdeeg import __version__
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import read_stamped, write_json, write_text
from pdeeg.base.tables import read_csv, write_csv
from pdeeg.base.yaml_files import read_yaml, yaml_text
from pdeeg.data.quality import FINDINGS
from pdeeg.targets import Target, restore_target

FORMAT = 1
_TEXT = ("subject", "label", "recording", "session", "site", "channel", "condition", "stage", *FINDINGS)
_TABLES = {
    "predictions": "predictions.csv",
    "windows": "windows.csv.gz",
    "folds": "folds.csv",
    "history": "history.csv",
    "quality": "quality.csv",
}


@dataclass(frozen=True, kw_only=True)
class RunInfo:
    """What was run, on what, and at what cost. The names are those of the config groups' choices.

    Attributes
    ----------
    fingerprint
        Names the signals, people and labels. Empty until the data have been read.
    commit, dirty
        The workspace's git commit, if it has one, and whether tracked files differed from it.
    directory
        Where the command was given, and so where its relative paths start.
    cleaning
        The preprocessing as it came out for this cohort.
    seconds
        Time spent on ``features``, ``cross_validation`` and ``final_fit``.
    details
        What each fold's model chose for itself, such as features or settings.
    flow, libraries
        Each `pdeeg.data.cohort.Remaining` from the recordings found to those with features, and the versions of the
        main libraries. Runs of the first release have neither.
    transform_stamp
        As `pdeeg.transforms.base.Transform.stamp` gave it.
    """

    name: str
    model: str
    transform: str
    data: str
    label: str = ""
    cv: str = "subject_kfold"
    size: str = "compact"
    seed: int = 0
    leaky: bool = False
    simulated: bool = False
    shuffled: bool = False
    fingerprint: str = ""
    commit: str = ""
    dirty: bool = False
    command: str = ""
    directory: str = ""
    started: str = ""
    version: str = __version__
    mlflow_run_id: str = ""
    cleaning: dict[str, Any] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    details: list[dict[str, Any]] = field(default_factory=list)
    flow: list[dict[str, Any]] = field(default_factory=list)
    libraries: dict[str, str] = field(default_factory=dict)
    transform_stamp: int = 1


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """All that a report or MLflow needs.

    Attributes
    ----------
    metrics
        The content of ``metrics.json``. Under ``subject`` and ``window``, an undefined metric or interval is ``None``,
        and ``confusion`` holds counts, true classes down and predicted ones across.
    predictions
        One row per held-out person, label and repeat: subject, label, repeat, fold, and the target's columns:
        ``p_<class>``, or ``predicted``.
    windows
        The same per item, with its recording, onset, channel and so on.
    folds
        One row per fold: fold, n_train and n_test (people), seconds, ``subject_<metric>``, ``window_<metric>``.
        With ``cv.score_training``, the same scores of the training people follow, as ``train_subject_<metric>`` etc.
    history
        One row per fold and epoch: fold, epoch, train_loss and whatever else the model recorded. May be empty.
    quality
        One row per recording, as `pdeeg.data.quality.quality_table` gives it.
    """

    info: RunInfo
    config: dict[str, Any]
    metrics: dict[str, Any]
    predictions: pd.DataFrame
    windows: pd.DataFrame
    folds: pd.DataFrame
    history: pd.DataFrame
    quality: pd.DataFrame

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.metrics["classes"])

    @property
    def target(self) -> Target:
        return restore_target(self.metrics)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(Notice(**warning) for warning in self.metrics["warnings"])

    def write(self, folder: Path) -> None:
        """Write the folder. ``metrics.json`` comes last: it marks a finished run."""
        write_text(folder / "config.yaml", yaml_text(self.config))
        for name, file in _TABLES.items():
            write_csv(folder / file, getattr(self, name))
        write_json(folder / "run.json", {"format": FORMAT, **asdict(self.info)})
        write_json(folder / "metrics.json", self.metrics)

    @classmethod
    def read(cls, folder: Path) -> "RunResult":
        if not (folder / "metrics.json").is_file():
            raise InputError(f"{folder} is not a finished run: it has no metrics.json. Give the folder of one.")
        about = read_stamped(folder / "run.json", FORMAT)
        try:
            info = RunInfo(**{item.name: about[item.name] for item in fields(RunInfo) if item.name in about})
        except TypeError as error:
            raise InputError(f"{folder / 'run.json'} is damaged ({error}). Train the run again.") from error
        return cls(
            info=info,
            config=read_config(folder / "config.yaml"),
            metrics=read_stamped(folder / "metrics.json", FORMAT),
            **{name: read_csv(folder / file, _TEXT) for name, file in _TABLES.items()},
        )


def read_config(path: Path) -> dict[str, Any]:
    config = read_yaml(path)
    if not isinstance(config, dict):
        raise InputError(f"{path} is missing or damaged (it holds no settings). Run the command that made it again.")
    return config
