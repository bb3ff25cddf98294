"""Reading a hypnogram, whatever its format.

    read_hypnogram("night.txt", Scoring(codes="rk"), Recorded(duration=8 * 3600)).stage_seconds

Numbered stages are read only where the file says what they mean: in a header (`# 0: Wake, 1: N1`), in the `Levels` of a
BIDS sidecar, by its XML format, or by naming wake and REM (`W 1 2 3 4 R`). Movement time and gaps are unscored.

The limits are 16 MB, 31 days, 500,000 lines or XML elements, 10,000 characters and 200 columns a line, 2 million cells,
32 levels of XML, and no entity definitions.
"""

import json
from dataclasses import replace
from pathlib import Path

from pdeeg.base.errors import InputError, listing
from pdeeg.data.readers import EegFile, is_recording
from pdeeg.data.sleep.codes import Scoring, code_of, stage_of
from pdeeg.data.sleep.files import is_mne_annotations, read_mne_annotations, read_texts
from pdeeg.data.sleep.grid import read_grid
from pdeeg.data.sleep.hypnogram import Hypnogram, time_of_day
from pdeeg.data.sleep.markup import read_markup
from pdeeg.data.sleep.readings import Recorded
from pdeeg.data.sleep.scored import NoStagesError, Scored
from pdeeg.data.sleep.tabular import read_tabular
from pdeeg.data.text import read_text

__all__ = ["NoStagesError", "Recorded", "Scoring", "looks_like_hypnogram", "read_hypnogram"]

MAX_BYTES = 16_000_000
_AS_STATED = Scoring()


def read_hypnogram(path: Path | str, scoring: Scoring = _AS_STATED, recorded: Recorded | None = None) -> Hypnogram:
    """Read the stages in a text, XML or Excel file, or in the annotations of a recording.

    Parameters
    ----------
    recorded
        The recording's length, rate and start. They decide where the file's times can be read in several ways.
    """
    path = Path(path)
    if path.suffix.lower() == ".json" and path.with_suffix(".tsv").is_file():  # A sidecar stands for its events.
        path = path.with_suffix(".tsv")
    if is_recording(path) and not is_mne_annotations(path):
        return annotated_hypnogram(EegFile(path), scoring)
    if path.name.endswith("_events.tsv") and not scoring.time_unit:  # BIDS prescribes seconds.
        scoring = replace(scoring, time_unit="s")
    texts = {} if is_mne_annotations(path) else read_texts(path, MAX_BYTES)
    levels = _levels(path)
    try:
        if is_mne_annotations(path):
            return read_mne_annotations(path).hypnogram(scoring, path.name)
        return _only_hypnogram(texts, path.name, scoring, levels, recorded)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error


def _only_hypnogram(
    texts: dict[str, str], name: str, scoring: Scoring, levels: dict[str, dict[str, str]], recorded: Recorded | None
) -> Hypnogram:
    """Read the text of a file, or that of the one sheet of a workbook that has stages."""
    found = {}
    for sheet, text in texts.items():
        try:
            scored = read_markup(text, scoring) if _is_xml(text) else read_tabular(text, scoring, levels, recorded)
            if others := [other for other in texts if other != sheet]:
                scored = replace(scored, cautions=[*scored.cautions, f"These sheets are not used: {listing(others)}."])
            found[sheet] = scored.hypnogram(scoring, name)
        except NoStagesError:
            if len(texts) == 1:
                raise
    if not found:
        raise NoStagesError
    if len(found) > 1:
        raise InputError(f"Several sheets hold stages: {listing(found)}. Keep one scoring a file.")
    return next(iter(found.values()))


def annotated_hypnogram(file: EegFile, scoring: Scoring) -> Hypnogram:
    """Return the stages among a recording's annotations."""
    try:
        return Scored(file.annotations, time_of_day(file.start), mixed=True).hypnogram(scoring, file.path.name)
    except InputError as error:
        raise type(error)(f"{file.path}: {error}") from error


def looks_like_hypnogram(path: Path | str) -> bool:
    """Tell a hypnogram, even an ambiguous or damaged one, from a cohort table or a recording."""
    path = Path(path)
    if path.suffix.lower() == ".json" and path.stem.endswith("_events"):
        return looks_like_hypnogram(path.with_suffix(".tsv"))
    if is_mne_annotations(path):
        return path.is_file()
    if not path.is_file() or is_recording(path):
        return False
    try:
        texts = read_texts(path, MAX_BYTES).values()
        if any(map(_is_xml, texts)):
            return True
        if len(texts) == 1:
            read_grid(*texts)  # What is no table at all, or too large for a hypnogram, is left to other readers.
    except InputError:
        return path.suffix.lower() == ".xml"
    try:
        read_hypnogram(path)
    except InputError as error:
        return not isinstance(error, NoStagesError)
    return True


def _is_xml(text: str) -> bool:
    return text.lstrip().startswith("<")


def _levels(path: Path) -> dict[str, dict[str, str]]:
    """Return the codes that the nearest BIDS sidecar gives each column. One in a folder above is inherited."""
    sidecars = [] if path.suffix.lower() == ".json" else [path.with_suffix(".json")]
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
