"""From the arguments of a call to the config that the command line would compose."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mne
import pandas as pd

from pdeeg.api.frame import FOLDER, Frame
from pdeeg.api.paths import data_settings
from pdeeg.api.recordings import TABLE, Recordings
from pdeeg.base.as_config import as_config
from pdeeg.base.errors import InputError
from pdeeg.config.compose import Config, compose
from pdeeg.config.overrides import parse, setting


@dataclass(frozen=True)
class Choices:
    """All but the data: the arguments as ``words``, ``parts`` given as objects, and the user's own words."""

    words: list[str]
    parts: Config
    overrides: list[str]

    @classmethod
    def of(cls, groups: Mapping[str, Any], keys: Mapping[str, Any], overrides: Iterable[str] | str) -> "Choices":
        """Take an option's name or an object for each of ``groups``. A value of None leaves the default."""
        typed = [overrides] if isinstance(overrides, str) else list(overrides or ())
        if isinstance(overrides, Mapping) or not all(isinstance(word, str) for word in typed):
            raise InputError('overrides takes the words of the command line, as in ["cv.n_splits=5", "model.C=3"].')
        words, parts = [], {}
        for group, value in groups.items():
            if isinstance(value, str):
                words.append(setting(group, value))
            elif value is not None:
                if not isinstance(part := as_config(value), dict) or isinstance(value, type | Mapping):
                    raise InputError(f"{group}={value!r} cannot be used. Give an option's name, or an instance.")
                parts[group] = part
        words += [setting(key, as_config(value)) for key, value in keys.items() if value is not None]
        choices = cls(words, parts, typed)
        if twice := [group for group in ("data", *parts) if group in choices.overridden]:
            raise InputError(
                f"{twice[0]} is given as an argument and in overrides. Keep one; overrides can set its keys."
            )
        return choices

    @property
    def overridden(self) -> list[str]:
        """The keys that the user's words set."""
        return [parse(word).key_or_group for word in self.overrides]

    def config(self, data: list[str], label: str | None) -> Config:
        """Compose them with the words for the data."""
        labelled = [setting("data.label", label)] if label else []
        # An estimator takes the place of a model whose file sets nothing else.
        plain = ["model=logistic"] if "model" in self.parts else []
        return compose([*data, *labelled, *plain, *self.words, *self.overrides], parts=self.parts)


def configure(data: Any, y: Any, subjects: Any, sites: Any, choices: Choices) -> tuple[Config, list[Path]]:
    """Return the config, and the entries that were written into the cache for it. The last is the one that it names."""
    if isinstance(data, str | os.PathLike):
        return _of_path(Path(data), y, subjects, sites, choices), []
    if isinstance(data, pd.DataFrame):
        frame = Frame.of(data, y, subjects, sites)
        config = choices.config(["data=features", f"data.root={FOLDER}"], frame.label)
        entry = frame.store(_columns_in(config))
        config["data"]["root"] = str(entry / FOLDER)
        return config, [entry]
    if isinstance(data, mne.io.BaseRaw | mne.BaseEpochs):
        data = [data]
    if isinstance(data, Mapping | set) or not isinstance(data, Iterable):
        raise InputError(
            f"data is a {type(data).__name__}. Give a path, a list of paths, Raw or Epochs objects, or a DataFrame."
        )
    recordings = Recordings.of(data, y, subjects, sites)
    words = ["data=table", "data._target_=pdeeg.data.listed.ListedDataset", f"data.table={TABLE}"]
    config = choices.config(words, recordings.label)
    preprocess = config["preprocess"]
    if recordings.epochs and "preprocess.window" not in choices.overridden:
        rate = preprocess.get("sfreq") or preprocess.get("max_sfreq")
        if isinstance(rate, int | float) and rate > 0:  # Anything else is refused when the config is built.
            preprocess["window"] = recordings.window(rate)
    entries = recordings.store(config["data"]["label"])
    config["data"]["table"] = str(entries[-1] / TABLE)
    return config, entries


def _of_path(path: Path, y: Any, subjects: Any, sites: Any, choices: Choices) -> Config:
    for argument, value in {"y": y, "subjects": subjects, "sites": sites}.items():
        if not isinstance(value, str | None):
            raise InputError(
                f"With a path as data, {argument} is a column's name. For values, give a list of recordings."
            )
    words = data_settings(path)
    if subjects not in (None, "subject", "participant_id"):
        words.append(setting("data.subject_column", subjects))
    if sites is not None:
        words.append(setting("data.site_column", sites))
    return choices.config(words, y)


def _columns_in(config: Config) -> list[str]:
    """Name the participant columns that settings refer to."""
    data, target, covariates = (config.get(name) or {} for name in ("data", "target", "covariates"))
    values = [data.get("label"), data.get("where"), data.get("participant_columns")]
    values += [target.get("time"), target.get("within")]
    values += covariates.values() if isinstance(covariates, dict) else []
    return [str(name) for value in values if value for name in (value if isinstance(value, list | dict) else [value])]
