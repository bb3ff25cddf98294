# Rank people by how soon they have the event that data.label marks. Those who have not had it yet are censored.
_target_: pdeeg.targets.survival.Survival
time: null # the column of times from the recording to the event, or to the last visit without it
event: null # the value or values of data.label that mean the event, as in [PD,DLB]; null: 1, true or yes
