# @package _global_
# Cox's proportional hazards with a ridge penalty, on each person's mean features. For target=survival.
model:
  _target_: pdeeg.models.classical.cox.Cox
  penalty: 1.0 # higher is more strongly regularised
