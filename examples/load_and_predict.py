"""Keep a model and apply it to a new recording. Usage: python load_and_predict.py BIDS_FOLDER RECORDING RUN_FOLDER"""

import sys

import mne

import pdeeg

cohort, recording, run = sys.argv[1:]

# With out=, the run gets a folder with its report and a model fitted on everyone.
pdeeg.cross_validate(cohort, "group", model="logistic", out=run)

model = pdeeg.load(run)
prediction = model.predict(mne.io.read_raw(recording, verbose="error"))  # A path works too.
shares = ", ".join(f"P({name}) = {share:.2f}" for name, share in prediction.probabilities.items())
print(f"{prediction.label}: {shares}")
for notice in prediction.notices:  # For example, that the recording is unlike those of the training people.
    print(notice.message)
