# A simulated cohort: resting EEG of controls, and of patients whose rhythms have slowed.
_target_: pdeeg.data.simulate.resting.RestingDemo
root: null # where to write it as a BIDS folder; null: the workspace's cache
label: group # what to predict
classes: null # the values to keep, the positive one last; null: all, controls first
merge: null # new classes from old values, as in {healthy:[HC,RBD],converted:[PD,DLB]}
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these people, as in {group:PD} or {site:[A,B]}
n_per_group: 20 # people in each group
duration: 60 # seconds a person
sfreq: 128 # Hz
effect: 1.0 # how much the disease changes the EEG; 0: not at all
seed: 0 # which cohort is drawn; the run's own seed does not change it
