"""A model of a table of features, on new rows."""

import json

import numpy as np
import pandas as pd
import pytest

from pdeeg.base.errors import InputError
from pdeeg.predict.predictor import Predictor
from pdeeg.predict.pyfunc import FileModel


def people(seed, n):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(n, 3)), columns=["O1_alpha", "C3_alpha", "Fz_theta"])
    table = table.assign(participant_id=[f"p{seed}{at}" for at in range(n, 0, -1)], age=rng.integers(50, 80, n))
    return table.assign(moca=25 + 3 * table["O1_alpha"])


def test_columns_are_matched_by_name_and_rows_keep_their_order(pdeeg, home):
    people(0, 40).to_csv(home / "known.csv", index=False)
    words = ["data=features", f"data.root={home / 'known.csv'}", "data.label=moca", "data.participant_columns=[age]"]
    done = pdeeg("train", *words, "target=score", "model=logistic", "covariates.remove=[age]", f"out={home / 'run'}")
    assert done.code == 0, done.err
    new = people(1, 12)
    truth, new = new.pop("moca"), new.iloc[:, ::-1].assign(Pz_beta=1.0)
    new.loc[1, "C3_alpha"] = None
    new.to_csv(home / "new.csv", index=False)

    found = json.loads(pdeeg("predict", home / "run", home / "new.csv", "--json", "--out", home / "page.html").out)
    predicted = [row["predicted"] for row in found]
    assert [row["subject"].removeprefix("sub-") for row in found] == new["participant_id"].tolist()
    assert np.corrcoef(predicted, truth)[0, 1] > 0.9
    assert ["missing_features" in str(row["warnings"]) for row in found] == [at == 1 for at in range(12)]

    predictor = Predictor.load(home / "run" / "model")
    assert FileModel(predictor, ()).predict(new)["predicted"].tolist() == pytest.approx(predicted)
    row = new.drop(columns=["participant_id", "age"]).iloc[0]
    assert predictor.predict(row, covariates={"age": new["age"][0]}).predicted == pytest.approx(predicted[0])
    for given, words in ((row, "needs the age"), (new.drop(columns="O1_alpha"), "O1_alpha"), ("x.edf", "a recording")):
        with pytest.raises(InputError, match=words):
            predictor.predict(given)
