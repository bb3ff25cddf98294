"""Predict MoCA within patients, adjusted for age, from MNE objects. Usage: python moca_within_patients.py BIDS_FOLDER

participants.tsv needs the columns group, moca and age, in any case. Each person has one EDF file.
"""

import sys
from pathlib import Path

import mne
import pandas as pd

import pdeeg

people = pd.read_csv(Path(sys.argv[1], "participants.tsv"), sep="\t", index_col=0).rename(columns=str.lower)
patients = people.loc[people["group"].str.upper() == "PD", ["moca", "age"]]  # The label, then the covariates.
raws = [mne.io.read_raw(next(Path(sys.argv[1], name).rglob("*_eeg.edf")), verbose="error") for name in patients.index]
result = pdeeg.cross_validate(raws, patients, target="score", model="logistic", overrides=["covariates.remove=[age]"])
r, (low, high) = result.metrics["subject"]["r"], result.metrics["subject"]["r_ci"]
print(f"MoCA in {len(patients)} patients: r = {r:.2f}, 95% CI {low:.2f} to {high:.2f}")
