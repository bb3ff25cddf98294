import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from pdeeg.harmonise.model import Harmonised, placing_notices
from pdeeg.harmonise.wording import harmonise_notices
from pdeeg.models.classical.tabular import Tabular
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features


def cohort(n=12, width=5, effect=0.0):
    """Three sites, each with its own gain and offset. Returns the items and what they were before."""
    site, sick = np.repeat([0, 1, 2], n), np.arange(3 * n) % 2
    truth = np.random.RandomState(0).normal(size=(3 * n, width)) + effect * sick[:, None]
    values = truth * np.array([1, 2, 0.5])[site, None] + np.array([0, 3, -6])[site, None]
    table = pd.DataFrame({"subject": range(3 * n), "label": np.array(["HC", "PD"])[sick]})
    table["site"] = np.array(["a", "b", "c"])[site]
    return Features.from_array(values, table, ["HC", "PD"], [Axis("feature", tuple(map(str, range(width))))]), truth


def fitted(X, method):
    return Harmonised(model=Tabular(estimator=LogisticRegression()), method=method).fit(X, X.y)


def test_combat_gives_what_neurocombat_gives():
    X, _ = cohort()
    neurocombat = [[1.5834, -0.6516], [-2.3001, -1.3867], [-0.2506, -2.4504]]  # Version 0.2.12
    np.testing.assert_allclose(fitted(X, "combat").adjust(X).load()[[0, 12, 24], :2], neurocombat, atol=1e-3)


def test_an_unseen_site_is_placed_without_labels_and_teaches_nothing(tmp_path):
    X, truth = cohort(n=200, effect=1.5)
    new = (X.table["site"] == "c").to_numpy()
    model = fitted(X[~new], "combat")
    model.save(tmp_path)
    before = model.outputs(X[~new])
    adjusted = model.adjust(X.unlabelled()).load()
    assert np.corrcoef(adjusted.ravel(), truth.ravel())[0, 1] > 0.98
    assert (model.predict(X[new].unlabelled()) == X[new].y).mean() > 0.9
    assert (model.model_.predict(X[new]) == X[new].y).mean() == 0.5
    np.testing.assert_allclose(Harmonised.load(tmp_path).outputs(X.unlabelled())[~new], before)


def test_one_new_person_is_left_as_they_are():
    X, _ = cohort()
    model = fitted(X[:24], "recentre")
    np.testing.assert_array_equal(model.adjust(X[[30]]).load(), X[[30]].load())
    assert [notice.code for notice in placing_notices(model, X[[30]])] == ["not_harmonised"]
    assert model.adjust(X[24:]).load().mean(axis=0) == pytest.approx(X[:24].load().mean(axis=0))


def test_sites_with_unequal_shares_of_patients_are_named():
    X, _ = cohort(n=20)
    assert not harmonise_notices(X)
    assert [notice.code for notice in harmonise_notices(X[np.r_[1:20:2, 0, 2, 20:60]])] == ["unequal_sites"]
