import subprocess
import sys

import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["data.n_per_group=2"], "too small to test: 2 control, 2 pd"),
        (["data.label=condition"], "has a value for condition"),
        (["stats.scores=[height]"], "no score height"),
        (["stats.permutation=200"], "Did you mean stats.permutations"),
        (["model=svm"], "fits no model"),
    ],
)
def test_mistakes_are_named_before_any_work(pdeeg, own_workspace, words, says):
    done = pdeeg("stats", "data.n_per_group=3", "data.duration=4", *words)
    assert done.code == 1
    assert says in done.err
    assert not (own_workspace / "cache" / "features").exists()


@pytest.mark.slow
def test_slowing_is_found_without_torch(home, tiny, tmp_path):
    words = ["stats", *tiny, "stats.permutations=300", f"out={tmp_path / 'out'}"]
    script = f"import sys, pdeeg.cli; assert pdeeg.cli.main({words}) == 0; assert 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
    tables = tmp_path / "out" / "tables"
    assert pd.read_csv(tables / "clusters_pd-minus-control.csv")["p"].min() < 0.05
    assert pd.read_csv(tables / "features_pd-minus-control.csv").groupby("band")["d"].mean().idxmax() == "theta"
    ranks = pd.read_csv(tables / "ranks.csv")
    assert len(ranks) == 19 * 5
    assert ranks.notna().all(axis=None)
