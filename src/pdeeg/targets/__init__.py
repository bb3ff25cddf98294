"""What is predicted: classes, a score or the time to an event. Nothing outside this package branches on which."""

from pdeeg.targets.base import Target
from pdeeg.targets.classes import Classes, as_target
from pdeeg.targets.score import Score
from pdeeg.targets.stored import restore_target
from pdeeg.targets.survival import Survival

__all__ = ["Classes", "Score", "Survival", "Target", "as_target", "restore_target"]
