"""The models that the page offers, and those that it holds loaded."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.result import RunResult
from pdeeg.predict.predictor import Predictor
from pdeeg.runs.find import find_run
from pdeeg.serve.warm import warm

# Runs, those of an analysis, a sweep or a study, and those of the DVC pipeline
_PLACES = ("runs/*", "runs/*/*", "runs/*/runs/*", "pipeline/runs/*")
_MOST_LOADED = 3


@dataclass(frozen=True)
class Loaded:
    name: str
    predictor: Predictor
    result: RunResult


class Models:
    """One run's model or, without ``run``, those of the workspace. A request can name only what is offered."""

    def __init__(
        self, run: str | None = None, stage_codes: dict[str, str] | str | None = None, max_missing: float | None = None
    ) -> None:
        self._only = find_run(run).folder if run else None
        self._reading = stage_codes, max_missing
        self._loaded: dict[tuple[Path, int], Loaded] = {}

    def offered(self) -> dict[str, Path]:
        """Return the runs' folders by name, newest first. A run that ends while the page is open joins them."""
        if self._only:
            return {self._only.name: self._only}
        home = workspace()
        folders = [file.parents[1] for place in _PLACES for file in home.glob(f"{place}/model/pipeline.json")]
        folders = sorted((folder for folder in folders if _written(folder)), key=_written, reverse=True)
        return {folder.relative_to(home).as_posix().removeprefix("runs/"): folder for folder in folders}

    def load_first(self) -> None:
        """Load what the page opens with. Among several runs, a damaged one is reported on the page."""
        if not (names := list(self.offered())):
            raise InputError(f"{workspace() / 'runs'} holds no run with a model. Name a run, or train one first.")
        with suppress(*[InputError] if len(names) > 1 else []):
            self.get(names[0])

    def get(self, name: str | None) -> Loaded:
        """Return a model, loaded and warmed. ``name`` may be left out if there is only one."""
        offered = self.offered()
        if not name and len(offered) == 1:
            (name,) = offered
        if not name or name not in offered:
            cause = f"There is no model {name}." if name else "No model was chosen."
            raise InputError(f"{cause} Give one of these in the field 'run': {listing(offered, 20)}.")
        folder = offered[name]
        key = folder, _written(folder)
        loaded = self._loaded.pop(key, None)
        if loaded is None:
            loaded = Loaded(name, Predictor.load(folder / "model", *self._reading), RunResult.read(folder))
            warm(loaded.predictor, loaded.result)
        self._loaded[key] = loaded
        for oldest in list(self._loaded)[:-_MOST_LOADED]:
            del self._loaded[oldest]
        return loaded


def _written(folder: Path) -> int:
    """Return when a run was finished, or 0 if it is not."""
    try:
        return (folder / "metrics.json").stat().st_mtime_ns
    except OSError:
        return 0
