"""DVC deletes a stage's outputs before each attempt. The stage must carry on all the same."""

import json
import os
import shutil
import signal
import subprocess
import time

import pytest

from pdeeg.runs.folder import claim
from pdeeg.tracking.run import TrackedRun

# Holds the stage before its second fold, and notes every fit.
NOTING = """
import os, time
from pathlib import Path

from sklearn.linear_model import LogisticRegression

fit = LogisticRegression.fit

def noted(*args, **kwargs):
    with open("fits", "a") as notes:
        notes.write(".")
    if Path("fits").read_text() == "..":
        time.sleep(600)
    return fit(*args, **kwargs)

LogisticRegression.fit = noted
from pdeeg.cli import main
raise SystemExit(main())
"""


@pytest.mark.slow
def test_a_killed_stage_fits_only_what_is_left(study, cohort):
    (study.path / "noting.py").write_text(NOTING)
    stages, fits = study.path / "dvc.yaml", study.path / "fits"
    stages.write_text(stages.read_text().replace("pdeeg pipeline train", "python noting.py pipeline train"))
    fits.touch()
    with subprocess.Popen(["dvc", "repro", "train@logistic"], start_new_session=True) as first:
        while fits.read_text() != "..":
            assert first.poll() is None
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGKILL)
    study.run("dvc repro train@logistic")
    assert len(fits.read_text()) == 4  # The first fold, the second twice, and the final fit.
    assert (study.path / "pipeline/runs/logistic/folds/0/fold.json").is_file()
    assert not list(study.path.glob("cache/.stages/*/*"))


@pytest.mark.slow
def test_a_stage_stopped_while_it_logs_keeps_its_results(study, cohort, pdeeg, monkeypatch):
    def stop(*args, **kwargs):
        raise KeyboardInterrupt

    folder = study.path / "pipeline/runs/logistic"
    pdeeg("pipeline", "configure")
    with monkeypatch.context() as patch:
        patch.setattr(TrackedRun, "log_files", stop)
        assert pdeeg("pipeline", "train", "logistic").code == 130
    before, about = study.files(folder), json.loads((folder / "run.json").read_text())
    shutil.rmtree(folder)
    assert pdeeg("pipeline", "train", "logistic").code == 0
    assert json.loads((folder / "run.json").read_text()) == about
    assert study.files(folder).keys() == before.keys()


def test_experiments_neither_share_nor_drop_a_stages_work(study):
    checkout = study.path / ".dvc/tmp/exps/one"
    checkout.mkdir(parents=True)
    (checkout / "dvc.yaml").touch()
    own, temporary = (str(root / "pipeline/runs/svm") for root in (study.path, checkout))
    with pytest.raises(KeyboardInterrupt), claim(own, "svm", "a", overwrite=True) as folder:
        (fold := folder.work("data") / "fold").touch()
        raise KeyboardInterrupt
    with claim(temporary, "svm", "b", overwrite=True) as one, claim(temporary, "svm", "b", overwrite=True) as other:
        assert one.work("data") != other.work("data")
    assert fold.exists()
    with claim(own, "svm", "b", overwrite=True):
        assert not fold.exists()
