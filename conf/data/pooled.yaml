# Several cohorts as one, on their shared channels and a common rate. See docs/data.md.
_target_: pdeeg.data.pooled.PooledDataset
cohorts: [ds004584, ds007526] # public cohorts, names in roots, or paths of your own BIDS folders and tables
roots: # copies that you have; null: download. Name a cohort of your own with +data.roots.NAME=PATH
  ds004584: null
  ds007526: null
  ds003490: null
  ds002778: null
task: diagnosis # or medication or cognition, where every cohort allows it
label: null # any attribute, in place of the task's label
classes: null # the values to keep, the positive one last; null: the task's
medication: null # 'off' or 'on' keeps only those visits of the patients; null: both
eyes: null # closed or open; null: both
merge: null # new classes from old values
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these people, as in {sex:F}
skip_broken: false # go on without the files that are missing or cannot be read
allow_duplicates: false # train even if two people have the same recording
