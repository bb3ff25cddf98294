"""Explanations find a planted truth, whatever the target."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from pdeeg.covariates.model import Adjusted
from pdeeg.evaluate.fold import fit
from pdeeg.evaluate.splits import SubjectKFold
from pdeeg.explain import ablation, connections, covariates, dream, gradcam
from pdeeg.explain.ablation_scores import ablate
from pdeeg.explain.dream_ascent import dream as ascend
from pdeeg.explain.gradcam_maps import evidence
from pdeeg.explain.heldout import HeldOut, unwrap
from pdeeg.explain.parts import parts_of
from pdeeg.explain.scalp import associations
from pdeeg.models.classical.tabular import Tabular
from pdeeg.models.networks.cwt_cnn import CwtCnn
from pdeeg.models.networks.spectnet import SpectNet
from pdeeg.models.networks.transfer import Frozen
from pdeeg.report.page import Page
from pdeeg.targets import Classes, Score, Survival
from pdeeg.transforms.base import Axis
from pdeeg.transforms.features import Features

CHANNELS = ("Fz", "C3", "O1")
NAMES = [f"{channel}_{measure}" for channel in CHANNELS for measure in ("slope", "power_6Hz", "power_10.5Hz")]
NAMES += ["Fz-C3_coherence", "C3-O1_coherence", "entropy"]
LINEAR = Tabular(estimator=LogisticRegression())


def items(target, severity, values, axes, people=None, **columns):
    """More severe means class b, a higher score, an earlier event."""
    labels = {
        "classes": np.where(severity > 0, "b", "a"),
        "score": severity.round(3),
        "survival": [f"{np.exp(-value):.3f}{'+' if value < -1 else ''}" for value in severity],
    }
    table = pd.DataFrame({"subject": np.arange(len(values)) if people is None else people, **columns})
    return Features.from_array(values, table.assign(label=labels[target.name]), target, axes)


def rows(target, **columns):
    rng = np.random.default_rng(0)
    severity, values = rng.normal(size=80), rng.normal(size=(80, len(NAMES)))
    values[:, NAMES.index("O1_power_6Hz")] -= 3 * severity
    columns = {name: make(severity) for name, make in columns.items()}
    return items(target, severity, values, [Axis("feature", tuple(NAMES))], **columns)


def held_out(model, X):
    return [unwrap(fit(model, X[f.train], 0), X[f.test], X[f.train]) for f in SubjectKFold().folds(X, 0)]


@pytest.mark.parametrize("target", [Classes().of("ab"), Score(), Survival()], ids=lambda target: target.name)
def test_a_row_of_features_is_explained_by_measure_and_channel(target):
    folds = held_out(LINEAR, rows(target))
    ways = parts_of(folds[0].X)
    assert list(ways["measure"]) == ["slope", "power", "coherence", "entropy"]
    assert ways["channel"]["C3"](folds[0].X).sum() == 5
    for way, planted in (("measure", "power"), ("channel", "O1")):
        found = ablate(folds, ways[way]).set_index("part")
        assert found.loc[planted, "low"] > 0.1
        assert found["loss"].drop(planted).abs().max() < 0.06
    answers = pd.concat(
        target.annotate(f.X.table, f.train.table).join(
            pd.DataFrame(target.predict(f.model, f.X), columns=target.columns)
        )
        for f in folds
    )
    whole = target.scorer(answers).point()[target.main]
    assert (found[target.main] + found["loss"]).to_numpy() == pytest.approx(whole)
    rho = associations(folds, ways["measure"], ways["channel"])["power_6Hz"]
    assert rho["O1"] < -0.7
    assert rho.drop("O1").abs().max() < 0.3


def test_thousands_of_unrelated_names_are_tried_in_blocks():
    axes = [Axis("feature", tuple(f"x{at}" for at in range(3000)))]
    X = items(Score(), np.zeros(1), np.zeros((1, 3000)), axes)
    parts = parts_of(X)["measure"]
    assert (len(parts), next(iter(parts))) == (150, "x0 to x19")
    assert (sum(part(X) for part in parts.values()) == 1).all()


def test_an_added_covariate_that_holds_the_label_is_what_the_model_depends_on():
    columns = {"covariate:moca": lambda s: s.astype(str), "covariate:age": lambda s: np.roll(s, 1).astype(str)}
    folds, page = held_out(Adjusted(model=LINEAR, add=["moca", "age"]), rows(Score(), **columns)), Page("")
    covariates.explain(folds, page, [])
    losses = {row[0]: float(row[2]) for row in page.sections[0].blocks[-1]["rows"]}
    assert losses["moca"] > 0.02 > 4 * abs(losses["age"])


def test_people_of_one_class_are_said_to_give_no_loss():
    X, page = rows(Classes().of("ab")), Page("")
    ablation.explain([HeldOut(fit(LINEAR, X[10:], 0), X[:10][X.y[:10] == 1], X[10:])], page, [])
    assert "too alike to give AUC" in page.html()
    assert "n/a" not in page.html().partition("</style>")[2]


def network(model, target, axes, up, down):
    """Fit on items in which severity raises the place ``up`` and lowers ``down``."""

    def cohort(seed):
        rng, people = np.random.default_rng(seed), np.arange(24).repeat(6)
        severity, values = rng.normal(size=24)[people], rng.normal(0, 0.3, (len(people), *map(len, axes)))
        for value, item in zip(severity, values, strict=True):
            item[up] += 1 + np.tanh(value)
            item[down] += 1 - np.tanh(value)
        return items(target, severity, values, axes, people)

    return [HeldOut(fit(model, cohort(0), 0), cohort(1), cohort(0))]


def image_axes(n_rows):
    return Axis("frequency", tuple(np.arange(1.0, n_rows + 1)), "Hz"), Axis("time", tuple(np.arange(8) + 0.5), "s")


@pytest.mark.slow
def test_dreams_show_what_lowers_and_what_raises_a_risk(tmp_path):
    model, axes = SpectNet(epochs=8, min_batches=8, device="cpu"), (Axis("channel", ("O1",)), *image_axes(8))
    folds, page = network(model, Survival(), axes, np.s_[0, 2], np.s_[0, 6]), Page("")
    lowers, raises = ascend(folds[0].model).mean(axis=(1, 3))
    assert ((raises - lowers).argmax(), (raises - lowers).argmin()) == (2, 6)
    dream.explain(folds, page, [])
    assert "raises it" in page.write(tmp_path / "page.html").read_text()


@pytest.mark.slow
def test_grad_cam_shows_what_lowers_and_what_raises_a_score(tmp_path):
    model = CwtCnn(epochs=8, min_batches=8, device="cpu")
    folds, page = network(model, Score(), image_axes(32), np.s_[6:9], np.s_[22:25]), Page("")
    for mean in evidence(folds).means.values():
        profile = mean.values.mean(axis=1)
        assert profile[np.r_[4:11, 20:27]].sum() > 0.7 * profile.sum() > 0  # An even map has 0.44 there.
    gradcam.explain(folds, page, [])
    assert "Loss in Pearson" in page.write(tmp_path / "page.html").read_text()


@pytest.mark.slow
def test_connections_show_what_lowers_and_what_raises_a_score(tmp_path):
    small = {"backbone": "test_resnet", "weights": "random", "resize": 32, "mixup": 0.0, "validation": 0.0}
    model = Frozen(**small, epochs=10, batch_size=8, standardise=True, precision="float32")
    axes = [Axis(name, ("F3", "F4", "O1", "O2")) for name in ("target", "source")]
    folds, page = network(model, Score(), axes, np.s_[1, 2], np.s_[3, 0]), Page("")
    top = connections.contributions(folds).nlargest(2, "Contribution")["Strongest in"]
    assert top.to_dict() == {("", "F4", "O1"): "Higher score", ("", "O2", "F3"): "Lower score"}
    connections.explain(folds, page, [])
    assert "Higher score" in page.write(tmp_path / "page.html").read_text()
