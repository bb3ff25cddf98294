"""`pdeeg analyze`: from a cohort's folder to one report, which opens with a verdict."""
