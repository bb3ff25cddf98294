import shutil
from pathlib import Path

import pytest
import yaml

from pdeeg.pipeline import commands as pipeline

ROOT = Path(__file__).parents[2]


@pytest.fixture
def project(own_workspace, monkeypatch):
    shutil.copy(ROOT / "params.yaml", own_workspace)
    monkeypatch.chdir(own_workspace)
    return own_workspace


def configs():
    pipeline.configure()
    folder = pipeline.ROOT / "configs"
    return {path.relative_to(folder).as_posix(): yaml.safe_load(path.read_text()) for path in folder.rglob("*.yaml")}


@pytest.mark.slow
def test_each_model_has_a_config_of_its_own(project):
    before = configs()
    models = {name: config for name, config in before.items() if name.startswith("models/")}
    assert [name for name, config in models.items() if config.get("search")] == ["models/svm.yaml"]
    for config in models.values():
        # Otherwise the transform's stage would compute features that the model does not use.
        staged = before[f"transforms/{config['choices']['transform']}.yaml"]
        assert staged == {key: config[key] for key in staged}

    edited = project / "conf" / "model" / "knn.yaml"
    edited.parent.mkdir(parents=True)
    edited.write_text((ROOT / "conf" / "model" / "knn.yaml").read_text().replace("vote: distance", "vote: uniform"))
    assert [name for name, config in configs().items() if config != before[name]] == ["models/knn.yaml"]
