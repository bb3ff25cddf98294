import json
import pickle

import numpy as np
import pytest
from joblib.externals.loky import ProcessPoolExecutor

from pdeeg.base.classes import find_class
from pdeeg.base.errors import InputError
from pdeeg.models.classical.skops_file import read_estimator, write_estimator
from pdeeg.transforms.base import Transform

HJORTH = "pdeeg.plugins.hjorth.Hjorth"


@pytest.fixture
def plugins(own_workspace, add_examples, forget):
    add_examples(own_workspace)
    return own_workspace / "plugins"


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    "line", ["from . import helper", "from .helper import GAIN", "import pdeeg.plugins.helper", "from .kit import GAIN"]
)
def test_the_version_follows_the_code_that_a_transform_uses(plugins, forget, line):
    def version():
        forget()
        return find_class(HJORTH, Transform).version

    (plugins / "helper.py").write_text("GAIN = 1\n")
    (plugins / "kit").mkdir()
    (plugins / "kit" / "__init__.py").write_text("from ..helper import GAIN\n")
    edit(plugins / "hjorth.py", "import numpy", f"{line}\nimport numpy")
    first = version()
    edit(plugins / "hjorth.py", "as np", "as np  # a comment")
    edit(plugins / "centroid.py", "1.0", "2.0")
    assert version() == first
    edit(plugins / "helper.py", "1", "2")
    second = version()
    edit(plugins / "hjorth.py", "slope / level", "level / slope")
    assert len({first, second, version()}) == 3


def test_a_worker_with_other_code_refuses_the_job(plugins, forget):
    job = pickle.dumps(find_class(HJORTH, Transform)(floor=0.5))
    assert pickle.loads(job).floor == 0.5
    edit(plugins / "hjorth.py", "slope / level", "level / slope")
    forget()
    with pytest.raises(InputError, match="Restart the workers"):
        pickle.loads(job)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("pdeeg.plugins.absent.Thing", "set PDEEG_HOME"),
        ("plugins.hjorth.Hjorth", "in full: pdeeg.plugins.hjorth"),
        ("hjorth.Hjorth", "in full: pdeeg.plugins.hjorth"),
        ("pdeeg.plugins.hjorth.Hjort", "spelling"),
        ("pdeeg.plugins.broken.Thing", r"broken\.py:2"),
    ],
)
def test_a_plugin_that_cannot_be_imported_is_explained(plugins, name, message):
    (plugins / "broken.py").write_text("\nclass Thing(\n")
    with pytest.raises(InputError, match=message):
        find_class(name, object)


@pytest.mark.slow
def test_an_estimator_loads_only_beside_its_plugin(plugins, forget, tmp_path):
    write_estimator(tmp_path / "model", find_class("pdeeg.plugins.centroid.Centroid", object)(temperature=3))
    assert read_estimator(tmp_path / "model").temperature == 3
    forget()
    (plugins / "centroid.py").write_text("from fractions import Fraction as Centroid\n")
    with pytest.raises(InputError, match="does not trust"):
        read_estimator(tmp_path / "model")
    forget()
    (plugins / "centroid.py").unlink()
    with pytest.raises(InputError, match=r"^pdeeg\.plugins\.centroid\.Centroid cannot be imported.*PDEEG_HOME"):
        read_estimator(tmp_path / "model")


@pytest.mark.slow
def test_a_worker_runs_the_same_plugin(plugins):
    transform = find_class(HJORTH, Transform)()
    wave = np.sin(0.1 * np.arange(10_000))[None, None]
    with ProcessPoolExecutor(1) as pool:
        assert pool.submit(getattr, transform, "version").result() == transform.version
        values = pool.submit(transform.compute, wave, None).result()
    np.testing.assert_allclose(values[0, 0], [0.1, 1], rtol=0.01)  # A sine: its frequency in radians, and 1


@pytest.mark.slow
def test_an_edit_gives_new_features_and_retires_the_model(plugins, home, forget, pdeeg, tiny, tmp_path):
    def train(name):
        forget()
        words = ["transform=hjorth", "model=linear", "cv=holdout", "compute.n_jobs=1", f"out={tmp_path / name}"]
        done = pdeeg("train", *words, *tiny)
        assert done.code == 0, done.err
        return {path.read_bytes() for path in home.glob("cache/features/*/values.bin")}

    def predict(name):
        cohort = tmp_path / tiny[0].partition("=")[2]
        return pdeeg("predict", tmp_path / name, min(cohort.rglob("*_eeg.[ev][dh][fd]*")), "--json")

    before = train("before")
    edit(plugins / "hjorth.py", "slope / level", "level / slope")
    assert len(train("after")) == 2 * len(before) > 0
    assert "Train the model again" in predict("before").err
    done = predict("after")
    assert done.code == 0 and json.loads(done.out)
