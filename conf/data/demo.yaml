# A simulated cohort: resting EEG of controls, and of patients whose rhythms have slowed.
_target_: pdeeg.data.simulate.resting.RestingDemo
root: null # where to write it as a BIDS folder; null: the workspace's cache
label: group # what to predict
classes: null # the values to keep, the positive one last; null: all, controls first
n_per_group: 20 # people in each group
duration: 60 # seconds a person
sfreq: 128 # Hz
effect: 1.0 # how much the disease changes the EEG; 0: not at all
seed: 0 # which cohort is drawn; the run's own seed does not change it
