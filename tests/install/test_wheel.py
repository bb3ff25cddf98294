"""The built wheel, used from outside the checkout. It borrows this environment's other packages."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
def test_a_study_runs_on_the_wheel(tmp_path, add_examples):
    site, study = tmp_path / "site", tmp_path / "study"
    env = {name: value for name, value in os.environ.items() if name != "PDEEG_HOME"}
    path = os.pathsep.join([str(site / "bin"), str(Path(sys.executable).parent), env["PATH"]])
    env |= {"PYTHONPATH": str(site), "PATH": path, "DVC_SITE_CACHE_DIR": str(tmp_path / "dvc")}

    def run(*words, cwd=study):
        done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def stale():
        run("dvc", "repro", "stamp")
        return {name.partition("@")[0] for name in json.loads(run("dvc", "status", "--json"))} - {"stamp"}

    def stale_after_editing(file):
        before = file.read_text()
        file.write_text(before + "\n# edited\n")
        found = stale()
        file.write_text(before)
        return found

    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel, cwd=tmp_path)

    # Marks that only the wheel's copies have show that those are what runs.
    demo, stages = site / "pdeeg/conf/data/demo.yaml", site / "pdeeg/pipeline/templates/stages.yaml"
    demo.write_text(demo.read_text().replace("seed: 0", "seed: 41"))
    stages.write_text(stages.read_text().replace("  configure:\n", "  configure:\n    desc: Marked\n"))
    run("pdeeg", "init", study, cwd=tmp_path)
    assert "Marked" in (study / "dvc.yaml").read_text()

    hint = run(sys.executable, "-c", "from pdeeg.base.errors import install_hint; print(install_hint('sleep'))")
    assert "-m pip install 'yasa" in hint

    add_examples(study)
    params = yaml.safe_load((study / "params.yaml").read_text())
    params["data"] |= {"n_per_group": 6, "effect": 3}
    params["transforms"] = {"hjorth": {}}
    params["models"] = {"centroid": {"transform": "hjorth"}}
    (study / "params.yaml").write_text(yaml.safe_dump(params))
    run("dvc", "repro")
    assert yaml.safe_load((study / "pipeline/runs/centroid/config.yaml").read_text())["data"]["seed"] == 41
    assert json.loads((study / "pipeline/results/centroid/metrics.json").read_text())["subject"]["auc"] > 0.8
    assert (study / "pipeline/leaderboard/leaderboard.html").is_file()

    below = study / "notes" / "today"
    below.mkdir(parents=True)
    assert "pdeeg.plugins.centroid" in run("pdeeg", "train", "model=centroid", "--cfg", cwd=below)
    recording = min(study.glob("data/demo/**/*_eeg.[ev][dh][fd]*"))
    assert "probabilities" in run("pdeeg", "predict", "../../pipeline/runs/centroid", recording, "--json", cwd=below)

    assert stale_after_editing(study / "plugins/hjorth.py") == {"transform", "train"}
    assert stale_after_editing(demo) == {"configure"}
    assert stale_after_editing(site / "pdeeg/signal/wavelet.py") >= {"data", "transform", "train", "compare"}
