# One fold for each person.
_target_: pdeeg.evaluate.splits.LeaveSubjectOut
rebalance: true # also train without one person of every other class, so that class shares never vary
