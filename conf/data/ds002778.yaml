# San Diego: 15 patients off and on medication, and 16 controls. See docs/data.md.
_target_: pdeeg.data.public.dataset.PublicDataset
cohort: ds002778
root: null # a copy that you have; null: download 0.6 GB into the workspace
task: diagnosis # or medication
label: null # any attribute, in place of the task's label
classes: null # the values to keep, the positive one last; null: the task's
medication: null # 'off' or 'on' keeps only those visits of the patients; null: both
merge: null # new classes from old values
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these people, as in {sex:F}
skip_broken: false # go on without the files that are missing or cannot be read
allow_duplicates: false # train even if two people have the same recording
