import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.explain.ablation import explain
from pdeeg.explain.ablation_scores import ablate, parts_of
from pdeeg.explain.heldout import HeldOut
from pdeeg.models.classical.tabular import Tabular
from pdeeg.models.kernel_ridge import KernelRidge
from pdeeg.report.head import positions
from pdeeg.report.page import Page
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features


def test_only_the_planted_band_and_channel_cost_anything():
    people = np.arange(40).repeat(6)
    values = np.random.default_rng(0).normal(size=(len(people), 3, 4))
    values[:, 1, 2] += 2 * (people % 2)
    table = pd.DataFrame({"subject": people.astype(str), "label": np.where(people % 2, "b", "a")})
    axes = Axis("channel", ("C3", "O1", "Fz")), Axis("frequency", (2.0, 6.0, 10.0, 20.0), "Hz")
    X, model = Features.from_array(values, table, "ab", axes), Tabular(estimator=LogisticRegression())
    folds = [HeldOut(fit(model, X[f.train], 0), X[f.test], X[f.train]) for f in SubjectKFold().folds(X, 0)]
    for way, planted in (("channel", "O1"), ("frequency band", "alpha")):
        found = ablate(folds, parts_of(X)[way]).set_index("part")
        assert found.loc[planted, "low"] > 0.2
        assert found["loss"].drop(planted).abs().max() < 0.03


def test_a_measure_that_the_model_never_sees_is_named_and_not_ranked():
    people = np.arange(40)
    values = np.random.default_rng(0).normal(size=(40, 2)) + people[:, None] % 2
    table = pd.DataFrame({"subject": people.astype(str), "label": np.where(people % 2, "b", "a")})
    X = Features.from_array(values, table, "ab", (Axis("feature", ("O1_power_8Hz", "O1_burstiness_8Hz")),))
    model, page = KernelRidge(views=["power"]), Page("")
    folds = [HeldOut(fit(model, X[f.train], 0), X[f.test], X[f.train]) for f in SubjectKFold().folds(X, 0)]
    explain(folds, page, ())
    html = page.html()
    assert "do not depend at all on burstiness." in html
    assert html.count("burstiness") == 1
    assert ">power<" in html


def test_electrodes_lie_where_they_do_on_a_head():
    found = positions(["Cz", "Fpz", "T7", "C4", "EEG 1"])
    assert found[:4] == pytest.approx(np.array([[0, 0], [0, 1], [-1, 0], [0.5, 0]]), abs=0.12)
    assert np.isnan(found[4]).all()
