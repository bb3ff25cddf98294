# Tables of features, from pdeeg features or another tool. See docs/data.md.
_target_: pdeeg.data.features.dataset.FeatureDataset
root: ??? # a folder with features.tsv and participants.tsv, one table with both kinds of column, or a list of such
label: null # a participant column, session, condition or stage; null: a column named label, group or diagnosis
classes: null # the values to keep, the positive one last; null: all, controls first
merge: null # new classes from old values, as in {healthy:[HC,RBD],converted:[PD,DLB]}
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these rows, as in {group:PD} or {condition:eyes_closed}
stages: null # keep only the rows of these sleep stages, as in [N2,N3]
subject_column: null # the column of people's ids; null: participant_id, subject or the like
site_column: null # the column of sites; null: site, else each folder of a list is one
participant_columns: null # columns of the table of features that are no features
same_people: false # whether an id that two folders have is one person
allow_different_settings: false # pool folders whose sidecars show that they were made differently
allow_duplicates: false # train even if two people have the same row
