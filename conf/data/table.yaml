# Your own cohort, as a CSV or TSV table with one row per recording.
_target_: pdeeg.data.table.TableDataset
table: ??? # its columns: subject, file (relative to the table), a label, and optionally session, site or any other
label: null # a column, or condition (the files' own events); null: a column named label, group or diagnosis
classes: null # the values to keep, the positive one last; null: all, controls first
