"""A self-contained HTML page, built from text, key figures, tables and plots."""

import base64
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from pdeeg import __version__
from pdeeg.base.errors import Notice
from pdeeg.base.files import write_text
from pdeeg.report.style import png
from pdeeg.report.text import UNDEFINED, number

# Notices after which a page's scores must not be quoted. They come first, in red.
GRAVE = frozenset({"leaky_split"})

_MOST_OPEN_ROWS = 20
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("pdeeg.report", "."),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


@dataclass(frozen=True)
class Card:
    """A key figure: what it is, its value, and a line of small print."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Plot:
    """A figure, or the bytes of its PNG, with a caption. A wide one has a row to itself."""

    image: Figure | bytes
    caption: str
    wide: bool = False


@dataclass
class Section:
    """A heading and its content, in the order added. Every method returns the section."""

    title: str
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def text(self, paragraph: str) -> Self:
        return self._add("text", text=paragraph)

    def cards(self, cards: Iterable[Card]) -> Self:
        return self._add("cards", cards=list(cards))

    def facts(self, facts: Mapping[str, object]) -> Self:
        """Add names, each with its value."""
        return self._add("facts", facts={name: _cell(value, 3) for name, value in facts.items()})

    def code(self, text: str, caption: str) -> Self:
        """Add preformatted text, folded under its caption."""
        return self._add("code", text=text, caption=caption)

    def table(self, table: pd.DataFrame, caption: str = "", *, digits: int = 3) -> Self:
        """Add a table without its index. A long one is folded under its caption."""
        return self._add(
            "table",
            caption=caption,
            folded=len(table) > _MOST_OPEN_ROWS,
            columns=list(table.columns),
            numeric=[pd.api.types.is_numeric_dtype(dtype) for dtype in table.dtypes],
            rows=[[_cell(value, digits) for value in row] for row in table.itertuples(index=False, name=None)],
        )

    def plots(self, plots: Iterable[Plot]) -> Self:
        """Add figures, two to a row."""
        return self._add("plots", plots=[(plot, _encoded(plot.image)) for plot in plots])

    def _add(self, kind: str, **content: object) -> Self:
        self.blocks.append({"kind": kind, **content})
        return self


@dataclass
class Page:
    """One HTML file that needs no other file, no script and no network. All text given to it stays text.

    Examples
    --------
    >>> page = Page("Alpha power", "40 people")
    >>> _ = page.section("Result").cards([Card("Peak", "9.5 Hz")]).text("Eyes closed.")
    >>> "9.5 Hz" in page.html()
    True
    """

    title: str
    subtitle: str = ""
    notices: Iterable[Notice] = ()
    sections: list[Section] = field(default_factory=list)

    def section(self, title: str) -> Section:
        self.sections.append(Section(title))
        return self.sections[-1]

    def html(self) -> str:
        notices = sorted(self.notices, key=lambda notice: notice.code not in GRAVE)
        return _TEMPLATES.get_template("page.html").render(page=self, notices=notices, grave=GRAVE, version=__version__)

    def write(self, path: Path) -> Path:
        write_text(path, self.html())
        return path


def _encoded(image: Figure | bytes) -> str:
    return base64.b64encode(image if isinstance(image, bytes) else png(image)).decode("ascii")


def _cell(value: Any, digits: int) -> str:
    if value is None or value is pd.NA:
        return UNDEFINED
    if not pd.api.types.is_float(value):
        return str(value)
    # A p-value must not read as zero.
    return f"{value:.0e}" if digits >= 3 and 1e-30 < value < 0.5 * 10**-digits else number(value, digits)
