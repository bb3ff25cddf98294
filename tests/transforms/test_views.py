import numpy as np
import pytest

from pdeeg.config.build import inputs
from pdeeg.config.compose import compose
from pdeeg.evaluate.shuffle import shuffle_labels
from pdeeg.transforms.cwt import Cwt
from pdeeg.transforms.views import carry_back, under


@pytest.mark.parametrize(("layout", "per_window"), [("planes", 1), ("squares", 16)])
def test_a_view_has_only_the_same_eeg_and_labels_and_its_scores_come_back(tiny, layout, per_window):
    X = inputs(compose([*tiny, "model=logistic", "preprocess.channels=[O1]"])).extraction.features
    X = shuffle_labels(X, seed=0)[np.arange(0, 60, 3)]
    view = under(X, Cwt(layout=layout))
    assert len(view) == per_window * len(X)
    columns = ["subject", "label"]
    assert view.table[columns][::per_window].to_numpy().tolist() == X.table[columns].to_numpy().tolist()
    assert set(under(X.unlabelled(), Cwt(layout=layout)).table["label"]) == {""}
    shares = np.linspace(0, 1, len(X))
    given = np.c_[shares, 1 - shares]
    np.testing.assert_allclose(carry_back(X, view, given.repeat(per_window, axis=0)), given, atol=1e-12)
