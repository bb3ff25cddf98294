# One fold for each person.
_target_: pdeeg.evaluate.splits.LeaveSubjectOut
