"""The folder beside a page, with its figures, tables and texts as files for a manuscript."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, write_text
from pdeeg.base.tables import write_csv

CAPTIONS = "captions.txt"

_LONGEST_NAME = 48


@dataclass(frozen=True)
class Export:
    """A figure that has been laid out, a table or a text. ``name`` is any words, of which a file's name is made."""

    name: str
    caption: str
    content: Figure | pd.DataFrame | str


def files_folder(page: Path) -> Path:
    """Return the folder that goes with a page: ``report-files`` for ``report.html``."""
    return page.with_name(f"{page.stem}-files")


def write_files(folder: Path, exports: Iterable[Export], heading: Sequence[str]) -> None:
    """Replace ``folder`` with ``figures/``, ``tables/``, the texts, and a list of captions under ``heading``."""
    from pdeeg.report.vector import pdf, svg, width_mm

    if folder.is_file() or (folder.is_dir() and any(folder.iterdir()) and not (folder / CAPTIONS).is_file()):
        raise InputError(
            f"{folder} is not pdeeg's, and a page's figures would replace it. Move it, or write elsewhere."
        )
    entries = list(heading)
    with atomic(folder, folder=True) as draft:
        for export in exports:
            if isinstance(content := export.content, Figure):
                path = _free(draft / "figures", export.name, ".svg")
                path.write_bytes(svg(content))
                path.with_suffix(".pdf").write_bytes(pdf(content))
                note = f" and .pdf, {width_mm(content)} mm wide"
            elif isinstance(content, pd.DataFrame):
                write_csv(path := _free(draft / "tables", export.name, ".csv"), _plain(content))
                note = ""
            else:
                write_text(path := _free(draft, export.name, ".txt"), content)
                note = ""
            entries.append(f"{path.relative_to(draft).as_posix()}{note}\n{export.caption}")
        write_text(draft / CAPTIONS, "\n\n".join(entries) + "\n")


def _free(folder: Path, words: str, suffix: str) -> Path:
    """Return an unused path whose name suits every file system and LaTeX."""
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().lower()
    name = re.sub(r"[^a-z0-9]+", "-", letters).strip("-")
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME + 1].rsplit("-", 1)[0]
    name = name or "untitled"
    folder.mkdir(exist_ok=True)
    path, number = folder / f"{name}{suffix}", 1
    while path.exists():
        number += 1
        path = folder / f"{name}-{number}{suffix}"
    return path


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Give each column a name of its own, and write what is neither a number nor missing as text."""
    columns: dict[str, pd.Series] = {}
    for heading, column in table.reset_index(drop=True).items():
        name = str(heading)
        while name in columns:
            name = f"{name} ({list(columns)[-1]})"  # A repeated heading, such as "95% CI", is about its neighbour.
        columns[name] = column if pd.api.types.is_numeric_dtype(column) else column.map(str, na_action="ignore")
    return pd.DataFrame(columns)
