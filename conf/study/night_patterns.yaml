# @package _global_
# Oscillatory wavelet patterns over a whole night, compared between each pair of groups.
defaults:
  - override /data: demo_sleep
  - override /model: logistic # never trained; it brings no transform of its own
  - override /transform: patterns

study:
  _target_: pdeeg.studies.night_patterns.recipe.NightPatterns
  alpha: 0.001 # the paper's limit on the uncorrected p
  fdr: 0.05 # the limit on q, which is p corrected for the false discovery rate

preprocess:
  channels: [O1, O2, C3, C4]
  reference: ${by_size:auto,none} # none: as recorded; the paper names no new reference
