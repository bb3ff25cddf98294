import pandas as pd
import pytest
import timm
import torch

from pdeeg.base.errors import InputError
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study
from pdeeg.runs.train import describe, evaluate

NAME = "connectivity_transfer"
QUICK = ["model.backbone=test_resnet", "model.weights=random", "model.resize=32", "model.epochs=2", "study.runs=3"]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("preprocess.channels=[O1,O2]", "4 or more channels"),
        ("preprocess.sfreq=64", "gamma band reaches 45 Hz"),
        ("study.scores=[tremor]", "no score tremor.*moca"),
        ("cv=window_kfold", "held-out people"),
        ("model.weights=absent.pth", "not a file"),
    ],
)
def test_what_is_lacking_is_said_before_any_work(tiny, word, message):
    with pytest.raises(InputError, match=message):
        checked_plan(*study(NAME, [*tiny, *QUICK, word]))


def test_the_papers_size_has_vgg16_and_its_rivals_on_the_same_ten_splits(tiny):
    recipe, lab = study(NAME, [*tiny, "size=paper", "transform.stretch=30"])
    everything = recipe.plan(lab)
    plan = [one for one in everything if not one.cv.leaky]
    assert [one.choice("model") for one in everything if one.cv.leaky] == ["vgg16", "vgg16_frozen"]
    networks = [(name, weights) for name in ("vgg16", "vgg16_frozen") for weights in ("imagenet", "random")]
    others = [(name, None) for name in ("crnn", "svm", "cnn1d", "logistic")]
    assert [(one.choice("model"), one.config["model"].get("weights")) for one in plan] == networks + others
    assert {(one.cv.n_repeats, one.cv.test_size) for one in plan} == {(10, 0.25)}
    assert (plan[0].model.backbone, plan[0].model.resize, plan[0].preprocess.max_sfreq) == ("vgg16", 224, 1000)


@pytest.mark.slow
@pytest.mark.parametrize("effect", [0, 3])
def test_the_frozen_network_finds_an_effect_only_if_it_is_planted(effect):
    words = [f"data.effect={effect}", "data.duration=30", "preprocess.overlap=0", "preprocess.channels=[F3,P3,F4,P4]"]
    words += ["model.resize=32", "model.epochs=8"]
    experiment = study(NAME, words)[1].experiment({"model": "vgg16_frozen"})
    low, high = evaluate(experiment, describe(experiment)).metrics["subject"]["auc_ci"]
    assert low > 0.5 if effect else low < 0.5 <= high


@pytest.mark.slow
def test_the_study_from_end_to_end(tiny, home, pdeeg, tmp_path):
    torch.save(timm.create_model("test_resnet").state_dict(), tmp_path / "own.pth")
    words = [word for word in QUICK if "weights" not in word] + [f"model.weights={tmp_path / 'own.pth'}"]
    words += ["preprocess.channels=[F3,C3,O1,O2]", "cv.n_splits=2", "study.scores=[updrs]", "study.rivals=[]"]
    words += ["study.leaky=false", "preprocess.overlap=0"]
    done = pdeeg("study", NAME, *tiny, *words, f"out={home / 'study'}")
    assert done.code == 0, done.err
    tables = {path.stem: pd.read_csv(path) for path in (home / "study" / "tables").glob("*.csv")}
    assert tables["metrics"]["Split by"].tolist() == ["person"] * 4
    assert tables["lasso"][["Features", "People"]].to_numpy().tolist() == [["Latent", 12], ["Raw", 12]]
    assert {"age", "moca", "sex"} < set(tables["left_out"]["Column"])

    models, gains, auc = tables["models"], tables["pretraining"], tables["runs"].set_index("Run")["AUC per person"]
    assert models["Gain"][:2].tolist() == pytest.approx(models["AUC"][:2] - auc["logistic on band power"], abs=1e-5)
    expected = [auc[name] - auc[f"{name} from random weights"] for name in gains["Model"]]
    assert gains["Gain"].tolist() == pytest.approx(expected, abs=1e-5)
    assert tables["fine_tuning"]["Test accuracy"].tolist() == pytest.approx(
        tables["metrics"]["Accuracy"][1::2], abs=1e-5
    )
    assert "not transfer learning" not in (home / "study" / "report.html").read_text()

    beside = tables["beside_the_paper"]
    assert beside["The paper"][beside["Here"] == "Not in this report"].tolist() == ["Figures 1, 3, A2 and S1: diagrams"]
