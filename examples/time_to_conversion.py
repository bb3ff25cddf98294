"""Rank people with RBD by how soon they convert. Usage: python time_to_conversion.py BIDS_FOLDER

participants.tsv needs age, converted (1 or 0) and years (to conversion, or to the last visit without it).
"""

import sys

import pdeeg

settings = ["target.time=years", "covariates.add=[age]"]
result = pdeeg.cross_validate(sys.argv[1], "converted", target="survival", model="cox", overrides=settings)

for name, scores in {"EEG and age": result.metrics["subject"], "Age": result.metrics["covariates"]["alone"]}.items():
    low, high = scores["c_index_ci"]
    print(f"{name}: Harrell's C {scores['c_index']:.2f}, 95% CI {low:.2f} to {high:.2f}")
print(result.predictions.nlargest(5, "predicted")[["subject", "predicted", "time", "event"]])
