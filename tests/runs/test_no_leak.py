"""From files to fitted models: nothing about a test person may change what is learned."""

import numpy as np
import pandas as pd
import pytest

from pdeeg.config.build import experiment
from pdeeg.config.compose import compose
from pdeeg.data.simulate.resting import RestingDemo
from pdeeg.evaluate.crossval import cross_validate
from pdeeg.runs.train import labelled_features


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        ["model=vmd_cnn", "model.epochs=2", "model.min_epochs=1"],
        ["model=logistic", "search=tpe", "search.trials=3"],
        ["model=svm", "transform=covariance"],
        ["model=logitboost", "transform=hhsa"],
        ["model=auto"],
    ],
    ids=" ".join,
)
def test_other_signals_and_labels_of_test_people_change_nothing_that_is_fitted(words, tmp_path):
    files = sorted(RestingDemo(n_per_group=8, duration=16).write().rglob("*.edf"))
    # Ten people train. The probe is tested beside two others, and then with all their labels and signals changed.
    training = [(str(number), files[number], "ab"[number % 2], "home") for number in range(10)]
    variants = [[("x", files[10], "a"), ("y", files[11], "b")], [("x", files[13], "b"), ("y", files[14], "b")]]
    found = []
    for number, others in enumerate(variants):
        tested = [(*row, "away") for row in [*others, ("probe", files[12], "ba"[number])]]
        table = tmp_path / f"{number}.csv"
        pd.DataFrame(training + tested, columns=["subject", "file", "group", "site"]).to_csv(table, index=False)
        split = ["cv=leave_site_out", "cv.test_sites=[away]", "preprocess.channels=[C3,O1,O2]"]
        built = experiment(compose([*words, "data=table", f"data.table={table}", *split]))
        scored = cross_validate(built.model, labelled_features(built), built.cv)
        found.append([scored.windows["p_b"][scored.windows["subject"] == name].to_numpy() for name in ("probe", "x")])
    np.testing.assert_allclose(found[0][0], found[1][0], atol=1e-6)
    assert np.ptp(np.concatenate([*found[0], *found[1]])) > 1e-4  # The model is not a constant.
