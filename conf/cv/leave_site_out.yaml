# Each site is tested by a model trained on the others. Needs a column named site, or data=pooled.
_target_: pdeeg.evaluate.sites.LeaveSiteOut
test_sites: null # test only these sites or pooled cohorts, as in [B], and train on the rest; null: each in turn
