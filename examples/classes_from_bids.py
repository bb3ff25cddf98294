"""Tell patients from controls in a BIDS folder. Usage: python classes_from_bids.py BIDS_FOLDER"""

import sys

import pdeeg

# "group" is a column of participants.tsv. Without model=, pdeeg blends several, which takes longer.
result = pdeeg.cross_validate(sys.argv[1], "group", model="logistic")

scores = result.metrics["subject"]
low, high = scores["auc_ci"]
print(f"AUC {scores['auc']:.2f}, 95% CI {low:.2f} to {high:.2f}; guessing scores 0.5")
print(result.predictions.head())  # Each person, as predicted by a model that never saw them.
