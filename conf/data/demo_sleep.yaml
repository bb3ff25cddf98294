# A simulated cohort: scored nights of controls, and of patients with and without mild cognitive impairment.
_target_: pdeeg.data.simulate.night.SleepDemo
root: null # where to write it as a BIDS folder; null: the workspace's cache
label: group # what to predict
classes: null # some of control, pd and pd_mci, the positive one last; null: all three
stages: null # the sleep stages to use, such as [N2,N3]; null: the whole night
n_per_group: 12 # people in each group
duration: 1200 # seconds a person
sfreq: 128 # Hz
effect: 1.0 # how much the disease changes the EEG; 0: not at all
seed: 0 # which cohort is drawn; the run's own seed does not change it
