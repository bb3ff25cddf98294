"""Score your own estimator on a DataFrame of features. Usage: python own_estimator.py BIDS_FOLDER"""

import sys
from pathlib import Path

import pandas as pd
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

import pdeeg

# Any DataFrame of numbers will do. This one has a row a recording and a column for each channel and band.
features = pdeeg.features(sys.argv[1], transform="bandpower")
people = pd.read_csv(Path(sys.argv[1], "participants.tsv"), sep="\t")
table = features.merge(people[["participant_id", "group"]], on="participant_id")

# The whole pipeline is fitted anew in each fold, so the PCA never sees a test person.
estimator = make_pipeline(PCA(5, random_state=0), LinearDiscriminantAnalysis())
result = pdeeg.cross_validate(table, "group", subjects="participant_id", model=estimator)

scores = result.metrics["subject"]
low, high = scores["auc_ci"]
print(f"AUC {scores['auc']:.2f}, 95% CI {low:.2f} to {high:.2f}; guessing scores 0.5")
