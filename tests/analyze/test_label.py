import shlex

import numpy as np
import pandas as pd
import pytest

from pdeeg.analyze.settings import analysis
from pdeeg.base.errors import InputError

GROUP, MOCA = ["HC", "PD"] * 12, list(range(6, 30))


def cohort(folder, **columns):
    ids = {"participant_id": [f"p{number}" for number in range(24)]}
    values = dict(zip("abc", np.random.default_rng(0).normal(size=(3, 24)), strict=True))
    pd.DataFrame(ids | columns).to_csv(folder / "participants.tsv", sep="\t", index=False)
    pd.DataFrame(ids | values).to_csv(folder / "features.tsv", sep="\t", index=False)
    return str(folder)


def test_a_plain_label_needs_no_words(tmp_path):
    _, lab = analysis(cohort(tmp_path, Group=GROUP, moca=MOCA), [])
    assert (lab.cohort.label, lab.cohort.classes) == ("Group", ("HC", "PD"))
    assert lab.experiment().choice("model") == "auto"


def test_every_offered_choice_works_as_typed(tmp_path):
    path = cohort(tmp_path, **{"Study arm": GROUP, "moca": MOCA, "converted": [0, 1, 1] * 8, "years": MOCA[::-1]})
    with pytest.raises(InputError, match=r"HC \(12 people\), PD \(12 people\)") as raised:
        analysis(path, [])
    offers = [shlex.split(line.strip().split("   ")[0]) for line in str(raised.value).splitlines()[1:]]
    labs = [analysis(path, words)[1] for words in offers]
    chosen = {(lab.cohort.label, lab.experiment().target.name) for lab in labs}
    assert {("Study arm", "classes"), ("moca", "score"), ("converted", "survival")} <= chosen


@pytest.mark.parametrize(
    ("columns", "words", "message"),
    [
        ({"group": GROUP, "diagnosis": sorted(GROUP)}, [], "group, diagnosis differ"),
        ({"group": GROUP, "moca": MOCA}, ["data.label=moca"], "target=score data.label=moca"),
        ({"group": GROUP, "moca": MOCA}, ["target=score"], "target=score data.label=moca"),
        ({"group": GROUP}, ["cv=window_kfold"], "leaky"),
        ({"group": GROUP}, ["data=demo"], "both name a cohort"),
    ],
)
def test_what_is_unclear_is_not_guessed(tmp_path, columns, words, message):
    with pytest.raises(InputError, match=message):
        analysis(cohort(tmp_path, **columns), words)
