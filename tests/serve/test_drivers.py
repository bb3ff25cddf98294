"""What drove an answer, against a planted truth and against the model itself on changed items."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression

from pdeeg.models.auto import Auto, Member
from pdeeg.models.classical.tabular import Tabular, as_rows
from pdeeg.models.kernel_ridge import KernelRidge
from pdeeg.serve.drivers import drivers
from pdeeg.serve.means import training_mean
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

AXES = [Axis("channel", ("F3", "O1")), Axis("band", ("theta", "alpha"))]


def planted(axes=AXES):
    """Forty people, of whom the patients have more theta at O1."""
    values = np.random.default_rng(0).normal(5, 1, (40, *map(len, axes)))
    values[1::2, 1, 0] += 4
    table = pd.DataFrame({"subject": range(40), "label": ["HC", "PD"] * 20})
    return Features.from_array(values, table, ["HC", "PD"], axes)


@pytest.mark.parametrize(
    "model",
    [
        Tabular(estimator=LogisticRegression()),
        KernelRidge(),
        Auto(members={"a": Member(estimator=LogisticRegression()), "b": Member(estimator=KernelRidge())}, n_splits=2),
    ],
)
def test_the_planted_part_drives_each_person_their_own_way(model):
    X = planted()
    model.fit(X, X.y)
    for row, sign in ((0, -1), (1, 1)):
        found, values = drivers(model, X[[row]], 1), X.load([row])
        assert (found.ranked("band")[0][0], found.ranked("channel")[0][0]) == ("theta", "O1")
        values[:, 1] = X.load().mean(axis=0)[1]
        without = model.outputs(Features.from_array(values, X[[row]].table, X.classes, AXES))
        change = found.changes["channel"]["O1"]
        assert change == pytest.approx(model.outputs(X[[row]])[0, 1] - without[0, 1], abs=1e-5)
        assert sign * change > 0.2


def test_the_mean_of_items_with_a_time_axis_is_the_row_that_the_model_centres_by():
    X = planted([*AXES, Axis("time", (0, 1, 2))])
    model = Tabular(estimator=LogisticRegression()).fit(X, X.y)
    mean = Features.from_array(training_mean(model, X.axes)[None], X[:1].table, X.classes, X.axes)
    assert as_rows(mean)[0] == pytest.approx(as_rows(X).mean(axis=0), rel=1e-5)


def test_a_model_without_a_mean_says_so():
    X = planted()
    found = drivers(Tabular(estimator=LogisticRegression(), reducer=PCA(2)).fit(X, X.y), X[:1], 1)
    assert not found.changes
    assert "keeps no training mean" in found.limits[0]


def test_a_member_is_replaced_by_one_without_weight():
    X, member = planted(), Member(estimator=LogisticRegression())
    model = Auto(members={"a": member, "b": Member(estimator=KernelRidge())}, n_splits=2).fit(X, X.y)
    found, whole = drivers(model, X[:1], 1), model.outputs(X[:1])[0, 1]
    model.blend_ = replace(model.blend_, weights=[0, model.blend_.weights[1]])
    assert found.changes["member"]["a"] == pytest.approx(whole - model.outputs(X[:1])[0, 1])
