# Your own cohort, as a BIDS folder.
_target_: pdeeg.data.bids.BidsDataset
root: ??? # the folder that holds participants.tsv and the sub-* folders
label: null # a participant column, session or condition (events); null: a column named label, group or diagnosis
classes: null # the values to keep, the positive one last; null: all, controls first
task: null # needed only where the folder has several tasks
session: null # use this session alone; null: all
