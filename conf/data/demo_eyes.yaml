# A simulated cohort: rest with open, then closed eyes. Patients' alpha reacts less, and their beta follows depression.
defaults:
  - demo
  - _self_

_target_: pdeeg.data.simulate.eyes.EyesDemo
n_per_group: 24 # people in each group
duration: 48 # seconds a person, half with open eyes
sfreq: ${by_size:128,512} # Hz; high gamma needs 256
