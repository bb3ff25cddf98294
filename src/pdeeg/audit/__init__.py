"""`pdeeg audit`: can a score be believed?

What its sentences rest on:

- Chance: "Better than chance" if p is at most 0.05.
- Leakage: "Measures identity" if, on shuffled labels, the window split's interval is above chance and it is 5 points
  above both chance and the person split.
- Baselines: "Beats that" if the interval of the model's lead over the best baseline is above 0, and that of its AUC
  above 0.5.
- Subgroups: The lowest AUC, and each group whose interval reaches 0.5.
- Calibration: Over- or underconfident, if the interval of the gap excludes 0.
- Learning curve: "May raise it" if the second half of the people adds 0.02 to the AUC.

For a score or survival, a trait gets an F test, on martingale residuals for survival, and is a confound from r = 0.2 or
C = 0.6. Baselines are then ridge regressions, and survival has no calibration. With ``covariates.add``, beating chance
may be due to the added columns. A cohort with one row a person has no window split.

A person's several classes are permuted within that person; several scores move together to another. By default there
are 999 permutations if a cross-validation takes up to 0.03 s, falling to 19 at up to 12.6 s. A slower model gets as
many as fit in 4 minutes, and the audit says that it cannot decide.

A cross-validated baseline on a weak trait can fall below chance, which overstates the model's lead. With only a few
people tested, intervals are too narrow. Subgroups are not corrected for their number, and one draw makes a noisy
learning curve.
"""
