"""Answering once for noise, so that the first real recording does not wait for imports and compilation."""

import math
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pdeeg.base.errors import InputError
from pdeeg.evaluate.result import RunResult
from pdeeg.predict.predictor import Predictor
from pdeeg.serve.answer import shown_answer
from pdeeg.serve.upload import Upload


def warm(predictor: Predictor, result: RunResult) -> None:
    import edfio

    cleaning, seen = predictor.pipeline.cleaning, predictor.seen
    if cleaning is None or seen is None:
        return
    rate, seconds = math.ceil(max(cleaning.sfreq, seen.lowest_sfreq)), math.ceil(max(60, 3 * cleaning.window))
    noise = np.random.default_rng(0).normal(0, 10, (len(cleaning.inputs), rate * seconds))
    stages = [edfio.EdfAnnotation(0, seconds, f"Sleep stage {stage}") for stage in seen.stages[:1]]
    # Some transforms can make nothing of a minute of noise. Their first answer is then just slower.
    with TemporaryDirectory(prefix="pdeeg-") as scratch, suppress(InputError):
        path = Path(scratch) / "noise.edf"
        signals = [
            edfio.EdfSignal(row, rate, label=name.encode("ascii", "ignore").decode()[:16], physical_dimension="uV")
            for name, row in zip(cleaning.inputs, noise, strict=True)
        ]
        edfio.Edf(signals, annotations=stages).write(path)
        shown_answer(predictor, result, Upload(path.parent, [path], None, dict.fromkeys(predictor.covariates, "n/a")))
