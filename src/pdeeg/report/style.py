"""The look that all figures share."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# Colour never stands alone: in grey print, and for some pairs under colour blindness, these tell series apart.
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (7, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (2, 3)))
_MARKERS = "o^sDvPX"
INK, GREY, ALERT = "#1c2733", "#6b7785", "#a3320b"

_DPI = 150
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "text.color": INK,
    "text.usetex": False,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "image.cmap": "viridis",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "xtick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.color": GREY,
    "ytick.labelcolor": INK,
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line(index: int) -> dict[str, Any]:
    """Return the colour and the dashes of a series, as keywords of ``plot``."""
    return {"color": colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def literal(name: object, most: int = 28) -> str:
    """Make a user's name fit for a figure: at most ``most`` characters, and never read as mathtext."""
    text = str(name)
    if len(text) > most:
        text = f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"
    return text.replace("$", r"\$")


@contextmanager
def canvas(marks: Sequence[str], width: float = 5.2, height: float = 4.6) -> Iterator[Figure]:
    """Yield an empty figure, to draw on in the shared style.

    Parameters
    ----------
    marks : sequence of str
        Cautions such as "Simulated data". They are printed in the figure, so they stay with it on a slide.
    width, height : float
        In inches.
    """
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), layout="constrained")
        if marks:
            figure.suptitle("  ·  ".join(marks), color=ALERT, fontsize=9, fontweight="bold")
        yield figure


@contextmanager
def rendering(settings: Mapping[Any, Any] | None = None) -> Iterator[None]:
    """Apply the shared style, and further settings of Matplotlib's, while a figure is turned into a file."""
    with matplotlib.rc_context({**_STYLE, **(settings or {})}), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the page's tables still show it.
        warnings.filterwarnings("ignore", message="Glyph .* missing from|Matplotlib currently does not support")
        yield


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format="png", dpi=_DPI)
    return buffer.getvalue()
