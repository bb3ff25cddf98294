"""Reading a hypnogram, whatever its format."""

import json
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.data.readers import SUFFIXES, EegFile
from pdeeg.data.sleep.codes import Scoring, code_of, stage_of
from pdeeg.data.sleep.grid import read_grid
from pdeeg.data.sleep.hypnogram import Hypnogram, time_of_day
from pdeeg.data.sleep.markup import read_markup
from pdeeg.data.sleep.scored import NoStagesError, Scored
from pdeeg.data.sleep.tabular import read_tabular
from pdeeg.data.text import read_text

__all__ = ["NoStagesError", "Scoring", "looks_like_hypnogram", "read_hypnogram"]

MAX_BYTES = 16_000_000
_AS_STATED = Scoring()
_COHORT_COLUMNS = {"subject", "participant_id", "file"}


def read_hypnogram(path: Path | str, scoring: Scoring = _AS_STATED) -> Hypnogram:
    """Read the stages in a text or XML file, or in the annotations of a recording."""
    path = Path(path)
    if path.suffix.lower() == ".json" and path.with_suffix(".tsv").is_file():  # A sidecar stands for its events.
        path = path.with_suffix(".tsv")
    if path.suffix.lower() in SUFFIXES:
        return annotated_hypnogram(EegFile(path), scoring)
    text, levels = read_text(path, MAX_BYTES), _levels(path)
    try:
        scored = read_markup(text, scoring) if _is_xml(text) else read_tabular(text, scoring, levels)
        return scored.hypnogram(scoring, path.name)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error


def annotated_hypnogram(file: EegFile, scoring: Scoring) -> Hypnogram:
    """Return the stages among a recording's annotations."""
    try:
        return Scored(file.annotations, time_of_day(file.start), mixed=True).hypnogram(scoring, file.path.name)
    except InputError as error:
        raise type(error)(f"{file.path}: {error}") from error


def looks_like_hypnogram(path: Path | str) -> bool:
    """Tell a text or XML hypnogram, even an ambiguous or damaged one, from a cohort table."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        return path.stem.endswith("_events") and looks_like_hypnogram(path.with_suffix(".tsv"))
    if not path.is_file() or path.suffix.lower() in (*SUFFIXES, ".xlsx"):
        return False
    try:
        text = read_text(path, MAX_BYTES)
        if _is_xml(text):
            return True
        names = {column.name.lower() for column in read_grid(text).columns}
    except InputError:
        return path.suffix.lower() == ".xml"
    if "file" in names or (names & _COHORT_COLUMNS and not names & {"onset", "time", "epoch"}):
        return False
    try:
        read_hypnogram(path)
    except InputError as error:
        return not isinstance(error, NoStagesError)
    return True


def _is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def _levels(path: Path) -> dict[str, dict[str, str]]:
    """Return the codes that the nearest BIDS sidecar gives each column. One in a folder above is inherited."""
    sidecars = [path.with_suffix(".json")]
    if path.stem.endswith("_events"):
        entities = set(path.stem.split("_"))
        for folder in path.absolute().parents[:4]:
            sidecars += sorted(s for s in folder.glob("*events.json") if set(s.stem.split("_")) <= entities)
            if (folder / "dataset_description.json").exists():
                break
    levels: dict[str, dict[str, str]] = {}
    for sidecar in filter(Path.is_file, reversed(sidecars)):
        text = read_text(sidecar, MAX_BYTES)
        try:
            for name, about in json.loads(text).items():
                if isinstance(about, dict) and "Levels" in about:
                    meanings = {
                        c: m.get("Description") if isinstance(m, dict) else m for c, m in about["Levels"].items()
                    }
                    levels[name] = {code_of(c): s for c, m in meanings.items() if (s := stage_of(str(m))) is not None}
        except (ValueError, AttributeError, RecursionError) as error:
            raise InputError(f"{sidecar} is not a BIDS sidecar ({error}). Mend or remove it.") from error
    return levels
