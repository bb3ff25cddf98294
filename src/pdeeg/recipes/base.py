"""What a study is. A new one subclasses `Study`, and adds a file to ``conf/study``."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from pdeeg.recipes.context import StudyContext
from pdeeg.recipes.counterparts import Counterpart
from pdeeg.report.page import Page
from pdeeg.runs.experiment import Inputs
from pdeeg.targets import Classes, Target


@dataclass(frozen=True, kw_only=True)
class Study(ABC):
    """One paper's recipe. Its fields are its settings, ``study.<name>=`` on the command line."""

    title: ClassVar[str]
    paper: ClassVar[str]  # A citation
    targets: ClassVar[type[Target] | tuple[type[Target], ...]] = Classes  # Target itself takes them all
    notices_first: ClassVar[bool] = True  # False for a study that gives the notices a section of their own

    @abstractmethod
    def plan(self, lab: StudyContext) -> list[Inputs]:
        """Return the experiments, or bare inputs, that `run` will need. Their cohorts and cost are checked first.

        Raise `InputError` here if the cohort lacks something else, such as a clinical score.
        """

    @abstractmethod
    def run(self, lab: StudyContext, page: Page) -> None:
        """Do the work, and add the paper's tables and figures to the page."""

    def counterparts(self, lab: StudyContext) -> list[Counterpart]:
        """List the paper's figures, tables and steps beside this run's. It is called after `run`."""
        return []
