"""What is predicted: classes, a score or the time to an event. Nothing outside this package branches on which.

For a score, ``r_p`` tests r > 0 by permuting people's scores against the held-out predictions, with the null widened as
the intervals are. It is approximate, since nothing is fitted again. Each diagnosis of four or more people is also
scored alone, under ``within``, from the same predictions. A score is treated as an interval scale.

Survival needs four people who had the event, and gives no probability of it by a date. A martingale residual is a
person's event, 1 or 0, less the training people's Nelson-Aalen cumulative hazard at that person's time. The
Kaplan-Meier curves divide people into halves by held-out risk, or thirds from 60 people.

For both, ``logistic`` becomes ridge regression: it minimises the sum of people's mean squared errors plus ``0.1 / C *
n_columns`` times the squared weights. A network gets one output, fitted to the standardised value by squared error.
"""

from pdeeg.targets.base import Target
from pdeeg.targets.classes import Classes, as_target
from pdeeg.targets.score import Score
from pdeeg.targets.stored import restore_target
from pdeeg.targets.survival import Survival

__all__ = ["Classes", "Score", "Survival", "Target", "as_target", "restore_target"]
