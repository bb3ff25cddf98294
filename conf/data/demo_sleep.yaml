# A simulated cohort: scored nights of controls, and of patients with and without mild cognitive impairment.
_target_: pdeeg.data.simulate.night.SleepDemo
root: null # where to write it as a BIDS folder; null: the workspace's cache
label: group # what to predict
classes: null # some of control, pd and pd_mci, the positive one last; null: all three
merge: null # new classes from old values, as in {healthy:[HC,RBD],converted:[PD,DLB]}
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these people, as in {group:PD} or {site:[A,B]}
stages: null # the sleep stages to use, such as [N2,N3]; null: the whole night
n_per_group: 12 # people in each group
duration: 1200 # seconds a person
sfreq: 128 # Hz
effect: 1.0 # how much the disease changes the EEG; 0: not at all
gamma_loss: 11.0 # dB that a typical patient lacks at 40 Hz, times the effect; null: none
seed: 0 # which cohort is drawn; the run's own seed does not change it
