# Your own cohort, as a CSV, TSV or Excel table with one row per recording.
_target_: pdeeg.data.table.TableDataset
table: ??? # its columns: subject, file (relative to the table), a label, and optionally session, site, hypnogram or others
label: null # a column, or condition (the files' own events); null: a column named label, group or diagnosis
classes: null # the values to keep, the positive one last; null: all, controls first
merge: null # new classes from old values, as in {healthy:[HC,RBD],converted:[PD,DLB]}
threshold: null # split a score into low (below this) and high
positive: null # with a threshold, the positive class: low or high; null: high
where: null # keep only these people, as in {group:PD} or {site:[A,B]}
stages: null # use only these sleep stages, as in [N2,N3]; null: the whole recording
stage_codes: null # what a hypnogram's numbers mean, as in {0:W,1:N1,2:N2,3:N3,4:REM}
stage_column: null # the hypnogram's column of stages, where it has several
epoch: 30 # seconds that each line of a hypnogram covers
time_unit: null # of a hypnogram's times, where it names none: s, ms, min, h, epochs, samples, or a rate as in 256Hz
time_means: null # what a hypnogram's only column of times gives: start, end or duration
skip_broken: false # go on without the files that are missing or cannot be read
allow_duplicates: false # train even if two people have the same recording
