"""`pdeeg inspect`: what pdeeg sees in a file or a cohort, before any training."""
