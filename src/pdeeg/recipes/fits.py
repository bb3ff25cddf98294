"""A study's minor fits, such as those of a channel scan: child runs in MLflow that have no folder of their own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pdeeg.base.errors import InputError
from pdeeg.base.files import read_stamped, write_json
from pdeeg.evaluate.crossval import Evaluation
from pdeeg.evaluate.result import RunInfo
from pdeeg.tracking import records
from pdeeg.tracking.children import Child

FORMAT = 1
FILE = "fits.json"


@dataclass
class Fits:
    """Collects fits, and passes each to ``log`` as it ends. ``info`` describes the study.

    In the methods, ``kind`` becomes the tag ``fit``, ``name`` must be new in the study, and ``changes`` are the fields
    of ``info`` that differ for this fit, such as ``model`` or ``leaky``.
    """

    info: RunInfo = field(default_factory=lambda: RunInfo(name="", model="", transform="", data=""))
    log: Callable[[Sequence[Child]], None] | None = None
    children: list[Child] = field(default_factory=list)

    def add_evaluation(
        self, kind: str, name: str, found: Evaluation, seed: int, settings: Mapping[str, Any], **changes: Any
    ) -> None:
        """Add a cross-validation, with its scores, folds and learning curves."""
        scores = {"n_subjects": found.predictions["subject"].nunique(), **found.scores(seed)}
        points = records.score_points(scores) + records.curve_points(found.folds, found.history)
        self._add(kind, name, points, settings, changes)

    def add_scores(self, kind: str, name: str, scores: Mapping[str, Any], **changes: Any) -> None:
        """Add a fit whose ``scores`` are laid out as in ``metrics.json``."""
        self._add(kind, name, records.score_points(scores), {}, changes)

    def add_series(self, kind: str, name: str, rows: Sequence[Mapping[str, Any]], **changes: Any) -> None:
        """Add many fits as one run, with a step for each row."""
        points = [(f"{kind}/{key}", value, step) for step, row in enumerate(rows) for key, value in row.items()]
        self._add(kind, name, records.defined(points), {}, changes)

    def write(self, folder: Path) -> None:
        """Keep the fits in the study's folder, so that ``pdeeg log`` can log them later."""
        if self.children:
            write_json(folder / FILE, {"format": FORMAT, "fits": [asdict(child) for child in self.children]})

    def _add(
        self, kind: str, name: str, points: list[records.Point], settings: Mapping[str, Any], changes: dict[str, Any]
    ) -> None:
        info = replace(self.info, name=name, **changes)
        tags = records.info_tags(info) | {"fit": kind}
        self.children.append(Child(records.run_name(info), tags, records.flatten(settings), points))
        if self.log:
            self.log(self.children[-1:])


def read(folder: Path) -> list[Child]:
    """Return the fits that a study kept in its folder."""
    path = folder / FILE
    if not path.is_file():
        return []
    try:
        return [
            Child(str(fit["name"]), dict(fit["tags"]), dict(fit["settings"]), records.defined(fit["points"]))
            for fit in read_stamped(path, FORMAT)["fits"]
        ]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error}). Delete it to log the study without its minor fits.") from None
