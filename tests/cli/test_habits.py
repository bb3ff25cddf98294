"""What someone who knows Hydra will type."""

import os
import re
import select
import shutil
import subprocess
import sys
import time
from datetime import date
from pathlib import Path

import pytest
import yaml

from pdeeg.config.groups import groups

ROOT = Path(__file__).parents[2]
OTHERS = ("audit", "stats", "study sleep_mci")
FILES = {
    "experiment/quick.yaml": "# @package _global_\ndefaults:\n  - override /model: svm\nseed: 4\nmodel:\n  C: 3.0\n",
    "experiment/paper/net.yaml": "# @package _global_\ndefaults:\n  - override /model: cwt_cnn\n",
    "experiment/both.yaml": "# @package _global_\ndefaults:\n- override /model: cwt_cnn\n- override /transform: vmd\n",
    "experiment/bare.yaml": "seed: 4\n",
    "experiment/swept.yaml": "# @package _global_\nhydra:\n  sweeper:\n    params: {seed: '1,2'}\n",
    "mine.yaml": "defaults:\n  - config\n  - _self_\n  - override model: knn\nseed: 7\n",
    "part.yaml": "seed: 7\n",
}


@pytest.fixture(autouse=True)
def conf(own_workspace):
    for name, text in FILES.items():
        (own_workspace / "conf" / name).parent.mkdir(parents=True, exist_ok=True)
        (own_workspace / "conf" / name).write_text(text)


@pytest.fixture
def shown(pdeeg):
    def show(line):
        done = pdeeg(*line.split())
        assert done.code == 0, done.err
        found = list(yaml.safe_load_all(done.out))
        return found if " -m " in line else found[0]

    return show


def test_glob_sweeps_over_a_groups_options(shown):
    assert [job["choices"]["cv"] for job in shown("train -m cv=glob(*) --cfg")] == groups()["cv"]
    jobs = shown("train -m model=glob(*boost,exclude=xg*) +experiment=glob(paper/*) --cfg job")
    assert [job["choices"]["model"] for job in jobs] == ["gentleboost", "logitboost"]


@pytest.mark.parametrize("command", ["train", *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)])
def test_cfg_takes_hydras_forms_in_every_command(shown, command):
    model = "" if command.startswith("st") else "model=logistic"
    plain = shown(f"{command} {model} --cfg seed=3")
    assert plain == shown(f"{command} {model} seed=3 --cfg job --resolve")
    assert plain["seed"] == 3
    assert shown(f"{command} {model} -c job -p data") == plain["data"]


def test_an_experiment_chooses_options_and_the_command_line_wins(shown):
    config = shown("train +experiment=quick --cfg")
    assert (config["choices"]["model"], config["model"]["C"], config["seed"]) == ("svm", 3.0, 4)
    assert config == shown("train experiment=quick.yaml --cfg")
    config = shown("train +experiment=quick model=logistic seed=5 --cfg")
    assert (config["choices"]["model"], config["model"]["C"], config["seed"]) == ("logistic", 3.0, 5)
    assert shown("train +experiment=paper/net --cfg")["choices"]["transform"] == "cwt"
    assert shown("train +experiment=both --cfg")["choices"]["transform"] == "vmd"


def test_another_primary_config_or_folder(shown, tmp_path):
    config = shown("train --config-name mine --cfg")
    assert (config["choices"]["model"], config["seed"]) == ("knn", 7)
    (tmp_path / "other.yaml").write_text("defaults: [mine, _self_]\nname: other\n")
    assert shown(f"train -cd {tmp_path} -cn other.yaml --cfg") == config | {"name": "other"}


def test_a_dictionary_is_merged_and_a_shared_part_outlives_its_member(shown):
    assert shown("train model=svm +model={C:3} --cfg") == shown("train model=svm model.C=3 --cfg")
    members = shown("train model=auto --cfg -p model.members")
    assert shown("train model=auto model.members.spectrum=null --cfg -p model.members") == members | {"spectrum": None}


def test_hydras_folder_and_resolvers(shown):
    config = shown("train hydra.run.dir=${now:%Y}/${hydra:runtime.choices.model} search=null ~study --cfg")
    assert config["out"] == f"{date.today().year}/vmd_cnn"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-m seed=glob(*)", "among a group's options"),
        ("-m model=glob(z*)", "matches nothing"),
        ("model=glob(*)", "Add -m"),
        ("-m data=glob(*)", "With data=bids: data.root has no default"),
        ("~", "not a setting"),
        ("-m seed=range(3,3)", "start, stop and step"),
        ("-m seed=range(0,3,0)", "start, stop and step|cannot be swept"),
        ("+experiment=none", "Choose from: bare"),
        ("+experiment=bare", "@package _global_"),
        ("+experiment=swept", "Sweep with -m"),
        ("-cn nothing", "choose: config, mine"),
        ("-cn part", r"defaults: \[config, _self_\]"),
        ("-cd nowhere", "not a folder"),
        ("hydra/launcher=joblib", "compute=dask"),
        ("model@other=svm", "cannot be moved"),
        ("model=logistic ~model", "names no model"),
        ("model=logistic tabular=3", "tabular=3 is not a setting"),
        ("data=pooled data.cohorts.9=x", "cannot be changed"),
        ("name=${nothing}", "nothing"),
        ("--cfg -p model.nothing", "There is no nothing"),
        ("-sc install=tcsh", "for bash"),
    ],
)
def test_what_cannot_work_gives_one_message(pdeeg, line, message):
    done = pdeeg("train", *line.split())
    assert (done.code, done.err.count("Error:")) == (1, 1)
    assert re.search(message, done.err)


@pytest.mark.parametrize("word", ["--x=pg://me:s3cret@h/db", "pg://me:s3cret@h/db", "seed=pg://me:s3cret@h/db"])
def test_an_echoed_word_shows_no_password(pdeeg, capsys, word):
    try:
        said = pdeeg("train", "model=logistic", word).err
    except SystemExit:
        said = capsys.readouterr().err
    assert "pg://me" in said
    assert "s3cret" not in said


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("pdeeg tr", ["train"]),
        ("pdeeg train model=logistic,sv", ["model=logistic,svm"]),
        ("python train.py model=svm model.k", ["model.kernel="]),
        ("pdeeg train +experiment=q", ["+experiment=quick"]),
        ("pdeeg audit -cn mine model.v", ["model.vote="]),
        ("pdeeg train --config-name m", ["mine"]),
        ("pdeeg train final_fit=", ["final_fit=false", "final_fit=true"]),
        ("pdeeg study sl", ["sleep_mci"]),
        ("pdeeg study sleep_mci study.le", ["study.leaky="]),
        ("pdeeg train --mu", ["--multirun"]),
        ("pdeeg train --from ", []),
        ("pdeeg train model=nothing model.", []),
    ],
)
def test_completions(pdeeg, monkeypatch, line, expected):
    monkeypatch.setenv("COMP_LINE", line)
    assert pdeeg("-sc", "query=bash").out.split() == expected


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("bash"), reason="needs bash and a terminal")
def test_tab_completes_in_a_real_bash(tmp_path):
    terminal, other_end = os.openpty()
    settings = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "TERM": "dumb"}
    settings |= {"HISTFILE": os.devnull, "INPUTRC": os.devnull}
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), other_end)
    shell = subprocess.Popen(["bash", "--norc", "-i"], cwd=ROOT, env=settings, start_new_session=True, **ends)

    def completed(keys):
        """Type the keys, then go to the start of the line and have it printed."""
        os.write(terminal, f"{keys}\x01echo GOT$((1+1)) \x05 END\n".encode())
        seen, deadline = "", time.monotonic() + 120
        while not (found := re.search(r"GOT2 (.*) END", seen)):
            assert time.monotonic() < deadline, seen
            seen += os.read(terminal, 4096).decode() if select.select([terminal], [], [], 1)[0] else ""
        return found[1]

    try:
        os.write(terminal, b'eval "$(python train.py -sc install=bash)"\n')
        assert completed("pdeeg tr\tmodel=sv\tmodel.ker\trbf") == "pdeeg train model=svm model.kernel=rbf"
        assert completed("python train.py +experiment=qu\t") == "python train.py +experiment=quick"
        assert completed("pdeeg train --from READ\t") == "pdeeg train --from README.md"
        assert completed("python other.py model=sv\t") == "python other.py model=sv"
        os.write(terminal, b'eval "$(pdeeg -sc uninstall=bash)"\n')
        assert completed("pdeeg train model=sv\t") == "pdeeg train model=sv"
    finally:
        shell.kill()
        shell.wait()
        os.close(terminal)
        os.close(other_end)
