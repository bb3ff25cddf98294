# Predict the number in data.label, such as UPDRS or MoCA.
_target_: pdeeg.targets.score.Score
within: null # the column of diagnoses, each of which is also scored alone; null: one named label, group or diagnosis
