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
from pdeeg.report.export import Export, files_folder, write_files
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
    """A figure, or the bytes of its PNG, with a caption. A wide one has a row to itself.

    Attributes
    ----------
    name
        Names its SVG and PDF. Default: the figure's title.
    source
        The figure that the bytes were made from. Bytes without one give no SVG or PDF.
    """

    image: Figure | bytes
    caption: str
    wide: bool = False
    name: str = ""
    source: Figure | None = None


@dataclass
class Section:
    """A heading and its content, in the order added. Every method returns the section."""

    title: str
    blocks: list[dict[str, Any]] = field(default_factory=list)
    exports: list[Export] = field(default_factory=list)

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

    def table(self, table: pd.DataFrame, caption: str = "", *, digits: int = 3, name: str = "") -> Self:
        """Add a table without its index. A long one is folded under its caption, which by default names its CSV."""
        self.export(name or caption or self.title, caption or self.title, table.copy())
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
        shown = [(plot, _encoded(plot.image)) for plot in plots]
        for plot, _ in shown:
            if figure := plot.image if isinstance(plot.image, Figure) else plot.source:
                self.export(plot.name or _title(figure) or self.title, plot.caption, figure)
        return self._add("plots", plots=shown)

    def export(self, name: str, caption: str, content: Figure | pd.DataFrame | str) -> Self:
        """Add a file to the folder beside the page, and nothing to the page."""
        self.exports.append(Export(name, f"{self.title}. {caption}" if caption != self.title else caption, content))
        return self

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

    def html(self, files: str = "") -> str:
        """Return the page. Its foot names ``files``, the folder with its figures and tables."""
        self.notices = sorted(self.notices, key=lambda notice: notice.code not in GRAVE)
        template = _TEMPLATES.get_template("page.html")
        return template.render(page=self, notices=self.notices, grave=GRAVE, version=__version__, files=files)

    def write(self, path: Path, *, files: bool = True) -> Path:
        """Write the page, and with ``files`` its figures as SVG and PDF and its tables as CSV, in ``<stem>-files``."""
        folder = files_folder(path)
        html = self.html(folder.name if files else "")
        if files:
            heading = [f"{self.title}\n{self.subtitle}", *(f"Warning: {notice.message}" for notice in self.notices)]
            write_files(folder, [export for section in self.sections for export in section.exports], heading)
        write_text(path, html)
        return path


def _title(figure: Figure) -> str:
    """Return the title of a figure of one plot. Those of several panels are no name for the whole."""
    titles = [title for axes in figure.axes if (title := axes.get_title("left"))]
    titles = [title for part in figure.subfigs if (title := part.get_suptitle())] or titles
    return titles[0] if len(titles) == 1 else ""


def _encoded(image: Figure | bytes) -> str:
    return base64.b64encode(image if isinstance(image, bytes) else png(image)).decode("ascii")


def _cell(value: Any, digits: int) -> str:
    if value is None or value is pd.NA:
        return UNDEFINED
    if not pd.api.types.is_float(value):
        return str(value)
    # A p-value must not read as zero.
    return f"{value:.0e}" if digits >= 3 and 1e-30 < value < 0.5 * 10**-digits else number(value, digits)
