"""Applying a stored model to new recordings. It needs nothing but the model's folder."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import numpy as np
import pandas as pd

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.parallel import Compute
from pdeeg.covariates.columns import attach
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.equipment import channel_obstacle, missing_channels, too_slow
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.quality import WINDOW_FIX
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.single import hypnogram_beside, single_source
from pdeeg.data.sleep.staging import hypnogram_spans
from pdeeg.harmonise.model import placing_notices
from pdeeg.models.stored import Pipeline
from pdeeg.models.training_summary import TrainingSummary
from pdeeg.predict.covariates import known_of, needed, person_covariates
from pdeeg.predict.prediction import Prediction, answer
from pdeeg.predict.quality import quality_of, scarcity_notices
from pdeeg.predict.rows import Rows, predict_rows
from pdeeg.transforms.cache import FeatureCache
from pdeeg.transforms.extract import Extraction, extract
from pdeeg.transforms.features import Features


@dataclass(frozen=True)
class Predictor:
    """A stored model, ready for new recordings, or for new rows if it was trained on a table of features."""

    pipeline: Pipeline
    seen: TrainingSummary | None

    @classmethod
    def load(
        cls, folder: Path, stage_codes: dict[str, str] | str | None = None, max_missing: float | None = None
    ) -> Self:
        """Read a run's ``model`` folder.

        Parameters
        ----------
        folder
            The folder.
        stage_codes
            Replaces the convention of the training hypnograms.
        max_missing
            Replaces the run's ``preprocess.max_missing``: the share of the channels that may be interpolated.
        """
        if max_missing is not None and not 0 <= max_missing < 1:
            raise InputError(f"--max-missing is a share, and {max_missing:g} is none. Give one such as 0.25.")
        if not folder.is_dir():
            raise InputError(
                f"{folder.parent} holds no final model, as after final_fit=false. Train it again with: "
                f"pdeeg train --from {folder.parent / 'config.yaml'} final_fit=true out=NEW_FOLDER"
            )
        pipeline = Pipeline.load(folder)
        if pipeline.cleaning is None:
            return cls(pipeline, None)
        if (seen := pipeline.seen) is None:
            raise InputError(f"{folder} has no summary of its training recordings. Train the model again.")
        if max_missing is not None:
            seen = replace(seen, max_missing=max_missing)
        return cls(pipeline, replace(seen, scoring=replace(seen.scoring, codes=stage_codes or seen.scoring.codes)))

    @property
    def covariates(self) -> list[str]:
        """Name the covariates that the model needs."""
        return list(needed(self.pipeline.model))

    @property
    def takes_rows(self) -> bool:
        """Whether the model was trained on a table of features."""
        return self.pipeline.cleaning is None

    def predict_rows(self, rows: Rows, covariates: Mapping[str, object] | None = None) -> list[Prediction]:
        """Answer for each row of a table of features: a DataFrame, a file, or a folder that `pdeeg features` wrote."""
        if not self.takes_rows:
            raise InputError("The model was trained on recordings, and was given a table. Give a recording.")
        return predict_rows(self.pipeline, rows, covariates or {})

    def predict(
        self, file: Rows, hypnogram: str | Path | None = None, covariates: Mapping[str, object] | None = None
    ) -> Prediction:
        """Answer for a recording with the mean of its items' outputs, as cross-validation does for a person.

        ``covariates``, such as ``{"age": 70}``, go before those in the ``participants.tsv`` of a BIDS file.
        A model of a table of features takes one row.
        """
        if self.takes_rows or not isinstance(file, str | os.PathLike):
            return _only(self.predict_rows(file, covariates))
        with self.examine(os.fspath(file), hypnogram, covariates) as (prediction, _, _):
            return prediction

    @contextmanager
    def examine(
        self, file: str | Path, hypnogram: str | Path | None = None, covariates: Mapping[str, object] | None = None
    ) -> Iterator[tuple[Prediction, Source, Features]]:
        """Yield a recording's answer, the parts of it that were used, and its items, which are deleted afterwards."""
        model, target, (cleaning, seen) = self.pipeline.model, self.pipeline.target, self._for_recordings()
        source = single_source(Path(file).expanduser().absolute())
        _check(EegFile(source.path, source.not_eeg), cleaning, seen)
        values, gaps = person_covariates(model, source.path.name, covariates or {}, lambda: known_of(source))
        source, staging = _parts(source, Path(hypnogram).expanduser() if hypnogram else None, seen)
        novelty, judged = self.judge(source)
        # Features of a new patient are of no use to later runs, so none stay behind.
        with TemporaryDirectory(prefix="pdeeg-") as scratch:
            try:
                cohort, cache = Cohort(source.path.name, (source,), "", target.classes), FeatureCache(Path(scratch), ())
                found = extract(cohort, cleaning, self.pipeline.transform, cache=cache, target=target)
            except InputError as error:
                raise InputError(_unusable(source.path, error, judged)) from error
            X = attach(found.features, pd.DataFrame(values, index=found.features.table["recording"].unique()))
            items = target.predict(model, X.unlabelled())
            if not np.isfinite(items).all():
                raise InputError(f"The model gives no finite answer for {source.path}. Check it with pdeeg inspect.")
            quality = quality_of(found)
            notices = (*gaps, *judged, *staging, *found.notices, *scarcity_notices(source.path, quality))
            by_item = pd.DataFrame(items, columns=list(target.classes or target.columns))
            prediction = Prediction(
                file=str(file),
                **answer(target, items),
                covariates=values,
                notices=(*notices, *placing_notices(model, X)),
                quality=quality,
                novelty=novelty,
                course=by_item.groupby(X.table["onset"]).mean(),
            )
            yield prediction, source, X.unlabelled()

    def judge(self, source: Source) -> tuple[dict[str, float], list[Notice]]:
        """Return a recording's distances from the training recordings, and what its user should know.

        A recording that cannot be brought to the model's channels and rate is an `InputError`.
        """
        cleaning, seen = self._for_recordings()
        slow = _check(EegFile(source.path, source.not_eeg), cleaning, seen)
        novelty, notices = seen.judge(Recording(source, cleaning))
        return novelty, [*slow, *notices]

    def extract(self, cohort: Cohort, compute: Compute | None = None) -> Extraction:
        """Return a cohort's features as the model takes them. Its notices name the interpolated channels."""
        cleaning, seen = self._for_recordings()
        for source in cohort.sources:
            _check(EegFile(source.path, source.not_eeg), cleaning, seen)
        return extract(cohort, cleaning, self.pipeline.transform, compute, target=self.pipeline.target)

    def _for_recordings(self) -> tuple[Cleaning, TrainingSummary]:
        if self.pipeline.cleaning is None or self.seen is None:
            raise InputError("The model was trained on a table of features, and was given recordings. Give a table.")
        return self.pipeline.cleaning, self.seen

    def attempt(
        self, file: str | Path, hypnogram: str | Path | None = None, covariates: Mapping[str, object] | None = None
    ) -> Prediction:
        """Like `predict`, but a fault of the file becomes the result's ``error``."""
        try:
            return self.predict(file, hypnogram, covariates)
        except (InputError, OSError) as error:
            return Prediction(file=str(file), error=str(error))

    def attempt_all(
        self, file: str | Path, hypnogram: str | Path | None = None, covariates: Mapping[str, object] | None = None
    ) -> list[Prediction]:
        """Like `attempt`, but a table of features gives an answer for each of its rows."""
        try:
            return (
                self.predict_rows(file, covariates) if self.takes_rows else [self.predict(file, hypnogram, covariates)]
            )
        except (InputError, OSError) as error:
            return [Prediction(file=str(file), error=str(error))]


def _only(found: list[Prediction]) -> Prediction:
    if len(found) != 1:
        raise InputError(f"The table has {len(found)} rows. Give one, or call Predictor.predict_rows.")
    if found[0].error:
        raise InputError(found[0].error)
    return found[0]


def _check(file: EegFile, cleaning: Cleaning, seen: TrainingSummary) -> list[Notice]:
    """Raise `InputError` if a file cannot be brought to a model's channels and rate, and warn if it barely can."""
    if why := channel_obstacle(file, cleaning, seen.max_missing):
        fix = "" if channel_obstacle(file, cleaning) else "allow more with --max-missing, "
        raise InputError(
            f"{file.path} lacks channels that the model needs: {listing(missing_channels(file, cleaning))}. "
            f"They cannot be made up for: {why}. It has: {listing(file.channels)}. "
            f"Rename its channels, {fix}or train on recordings with only those."
        )
    # Without a low-pass filter, the model has seen all that the training files held.
    least = min(cleaning.sfreq, seen.lowest_sfreq)
    if too_slow(file, cleaning, seen.lowest_sfreq):
        raise InputError(
            f"{file.path} is sampled at {file.sfreq:g} Hz, too low a rate: it holds nothing above "
            f"{file.sfreq / 2:g} Hz, and the model uses frequencies up to {cleaning.h_freq or least / 2:g} Hz. "
            f"Export it at a higher rate, or train with preprocess.sfreq={file.sfreq:g}."
        )
    if cleaning.h_freq or file.sfreq >= 0.99 * least:
        return []
    message = f"{file.path.name} holds nothing above {file.sfreq / 2:g} Hz"
    return [Notice("low_rate", f"{message}, and the model was trained on frequencies up to {least / 2:g} Hz.")]


def _parts(source: Source, hypnogram: Path | None, seen: TrainingSummary) -> tuple[Source, list[Notice]]:
    """Limit a recording to the sleep stages that the model was trained on."""
    notices = []
    if seen.conditions:
        message = f"The model was trained on the parts marked {listing(seen.conditions)}, and such marks are not"
        notices.append(Notice("conditions_ignored", f"{message} used in {source.path.name}. Crop it to one part."))
    if not seen.stages:
        unused = Notice("hypnogram_unused", f"{hypnogram} is not used: the model was not trained on sleep stages.")
        return source, notices + [unused] * bool(hypnogram)
    source = replace(source, hypnogram=hypnogram or hypnogram_beside(source.path))
    try:
        bouts, staging = hypnogram_spans(source, seen.scoring, keep=False)
    except InputError as error:
        cause = str(error).replace("Name a hypnogram, or unset data.stages.", "Name one with --hypnogram.")
        cause = cause.replace("data.stage_codes", "--stage-codes")
        raise InputError(f"The model needs the {listing(seen.stages)} of {source.path.name}. {cause}") from error
    if not (spans := tuple(bout for bout in bouts if bout.stage in seen.stages)):
        causes = "".join(f" {notice.message}" for notice in staging)
        raise InputError(
            f"{source.path} has no {' or '.join(seen.stages)}, on which the model was trained.{causes} "
            "Check its hypnogram, or name one with --hypnogram."
        )
    return replace(source, spans=spans), notices + staging


def _unusable(path: Path, error: InputError, judged: list[Notice]) -> str:
    """Reword a message that was written for a cohort: a stored model's settings cannot be changed."""
    cause = str(error).replace("No recording has a usable window", "It has no usable window")
    unlike = "".join(
        f" {notice.message.partition(' Do not')[0]}" for notice in judged if notice.code == "unlike_training"
    )
    return f"{path} gets no answer. {cause.replace(WINDOW_FIX, 'Check its length and its signals.')}{unlike}"
