import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.recipes.conduct import checked_plan
from pdeeg.recipes.settings import study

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


def test_the_papers_size_has_vgg16_and_ten_splits(tiny):
    recipe, lab = study(NAME, [*tiny, "size=paper"])
    first = recipe.plan(lab)[0]
    assert (first.model.backbone, first.model.resize, first.cv.n_repeats, first.cv.test_size) == (
        "vgg16",
        224,
        10,
        0.25,
    )


@pytest.mark.slow
def test_the_study_from_end_to_end(tiny, home, pdeeg):
    words = ["preprocess.channels=[F3,C3,O1,O2]", "cv.n_splits=2", "study.scores=[updrs]", f"out={home / 'study'}"]
    done = pdeeg("study", NAME, *tiny, *QUICK, *words)
    assert done.code == 0, done.err
    metrics, lasso = (pd.read_csv(home / "study" / "tables" / f"{name}.csv") for name in ("metrics", "lasso"))
    assert metrics["Split by"].tolist() == ["person", "person", "image (leaky)"] * 2
    assert lasso[["Features", "People"]].to_numpy().tolist() == [["Latent", 12], ["Raw", 12]]
    assert "not transfer learning" in (home / "study" / "report.html").read_text()
