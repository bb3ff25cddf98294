# A simulated cohort with REM sleep behaviour disorder. Use it with: target=survival target.time=years
_target_: pdeeg.data.simulate.conversion.ConversionDemo
root: null # where to write it as a BIDS folder; null: the workspace's cache
label: converted # 1: converted after `years`; 0: had not when last seen, after `years`
where: null # keep only these people, as in {sex:F}
n_per_group: 60 # people
duration: 60 # seconds a person
sfreq: 128 # Hz
effect: 1.0 # how much the EEG shows of the hazard; 0: nothing
seed: 0 # which cohort is drawn; the run's own seed does not change it
