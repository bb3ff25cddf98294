import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

from pdeeg.models.classical.tabular import Tabular
from pdeeg.transforms.features import Features


@pytest.fixture(scope="session")
def cohort():
    """Make features. ``people`` counts them by their labels, a letter each: {"A": 4, "AB": 2}.

    Each person has a fingerprint in every feature, and each class shifts the first by ``effect``.
    """

    def make(people, windows=3, effect=0.0, fingerprint=1.0, seed=0):
        rng = np.random.default_rng(seed)
        classes = sorted(set("".join(people)))
        rows, values = [], []
        for labels, count in people.items():
            for number in range(count):
                own = rng.normal(0, fingerprint, 8)
                for label in labels:
                    rows += [(f"{labels}{number:02}", label)] * windows
                    values.append(own + rng.normal(0, 1, (windows, 8)) + effect * classes.index(label) * np.eye(8)[0])
        return Features.from_array(np.concatenate(values), pd.DataFrame(rows, columns=["subject", "label"]), classes)

    return make


@pytest.fixture
def logistic():
    return Tabular(estimator=LogisticRegression())
