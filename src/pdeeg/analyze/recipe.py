"""The recipe of ``pdeeg analyze``: the other commands' work on one cohort, each part able to fail alone."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Literal

from pdeeg import __version__
from pdeeg.analyze import parts
from pdeeg.analyze.page import add_verdict, add_warnings
from pdeeg.analyze.verdict import verdict
from pdeeg.audit.measure import main_measure
from pdeeg.base.bounds import Count
from pdeeg.base.console import say, warn
from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.files import write_json
from pdeeg.evaluate.sites import LeaveSiteOut
from pdeeg.recipes.base import Study
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Page
from pdeeg.runs.experiment import Inputs
from pdeeg.targets import Target

FORMAT = 1
FILE = "analysis.json"


@dataclass(frozen=True, kw_only=True)
class Analysis(Study):
    """Score a model beside the band-power baseline, audit it, explain it and test the groups' differences.

    Parameters
    ----------
    permutations
        Refits on permuted labels.
    permuted
        Which of the two is refitted, also for the leaky split and the learning curve. The baseline is far cheaper.
    """

    title: ClassVar[str] = "Analysis"
    paper: ClassVar[str] = ""
    targets: ClassVar = Target
    notices_first: ClassVar[bool] = False

    permutations: Count = 99
    permuted: Literal["baseline", "model"] = "baseline"

    def plan(self, lab: StudyContext) -> list[Inputs]:
        return [lab.experiment()]

    def run(self, lab: StudyContext, page: Page) -> None:
        model, cohort = lab.experiment(), lab.cohort
        target = model.target.of(cohort.classes)
        found: dict[str, Any] = {"format": FORMAT, "version": __version__, **target.describe()}
        found |= {"task": target.task(cohort.label), "covariates": asdict(model.covariates)}
        steps = _Steps()
        say("\nReading and cleaning")
        lab.note(model.extraction.notices)  # Without features no part can be done, so this may stop the command.

        scored: dict[str, parts.Scored] = {}
        for role, changes in (("baseline", parts.BASELINE), ("model", {})):
            with steps.part(f"Scoring the {role}"):
                scored[role] = parts.score(lab, role, lab.experiment(changes))
                found[role] = scored[role].summary()
        # The order is fixed beforehand: the better of two scores would be too high.
        if main := scored.get("model") or scored.get("baseline"):
            with steps.part("Showing the scores"):
                found |= parts.scores(lab, page, scored, main)
            if len({source.site for source in cohort.sources} - {""}) > 1 and not isinstance(model.cv, LeaveSiteOut):
                with steps.part("Testing on a new site"):
                    found |= parts.new_site(lab, page, main)
            with steps.part("Testing age, sex and site"):
                found |= parts.confounds(lab, page, main)
            with steps.part("Permuting the labels"):
                found |= parts.refits(lab, page, scored.get(self.permuted, main), main, self.permutations)
            with steps.part("Explaining the model"):
                parts.explanation(page, main)
        with steps.part("Testing group differences"):
            parts.group_differences(lab, page)
        if main:
            with steps.part("Describing the data and methods"):
                parts.description(page, main, found)

        found |= {"failed": steps.failed, "warnings": [asdict(notice) for notice in lab.notices]}
        found["verdict"] = verdict(found, main_measure(target), lab.marks)
        page.title, page.subtitle = f"Analysis of {cohort.name}", f"{found['task']}  ·  seed {model.seed}"
        add_warnings(page, lab.notices, steps.failed)
        add_verdict(page, found, main_measure(target))
        write_json(lab.folder / FILE, found)
        lab.files.append(FILE)


@dataclass
class _Steps:
    """Announces each part, and keeps the reason of each that ``failed``."""

    failed: dict[str, str] = field(default_factory=dict)
    begun: int = 0

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        self.begun += 1
        say(f"\nStep {self.begun}: {name.lower()}")
        try:
            yield
        except Exception as error:
            if disk_full(error) or os.environ.get("PDEEG_TRACEBACK"):  # Stopping keeps the work for another attempt.
                raise
            self.failed[name] = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            warn(Notice("part_failed", f"{name} failed, and the rest goes on. {self.failed[name]}"))
