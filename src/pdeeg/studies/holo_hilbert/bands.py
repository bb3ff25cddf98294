"""The paper's names for the octaves of a Holo spectrum."""

import math
import re
from collections.abc import Sequence

from pdeeg.transforms.base import Axis

# By the lower edge in Hz
NAMES = {0.5: "low δ", 1: "δ1", 2: "δ2", 4: "θ", 8: "α", 16: "β", 32: "low γ", 64: "high γ"}  # noqa: RUF001
_FREQUENCY = re.compile(r"(\d+\.?\d*) Hz")


def band_name(centre: float) -> str:
    """Name the octave with this geometric centre. One that the paper does not name is given by its edges."""
    if not centre:
        return "trend"
    low = centre / math.sqrt(2)
    if math.isclose(low, power := 2.0 ** round(math.log2(low)), rel_tol=0.01):
        return NAMES.get(power, f"{power:g}-{2 * power:g} Hz")
    return f"{low:.3g}-{2 * low:.3g} Hz"


def named_axes(axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """Return the axes of `Hhsa` with names in place of the centres."""
    return axes[0], *(Axis(axis.name, tuple(band_name(float(at)) for at in axis.values)) for axis in axes[1:])


def named_ratio(ratio: str) -> str:
    """Put names in place of the centres in what `RatioSelector` calls a ratio."""
    return _FREQUENCY.sub(lambda found: band_name(float(found[1])), ratio)


def legend(edges: Sequence[float], highest: float) -> str:
    """Say what each name stands for, and where the signal ends if that is inside the last octave."""
    named = [f"{NAMES[low]} {low:g}-{2 * low:g}" for low in edges[:-1] if low in NAMES]
    text = f"The bands are octaves{': ' + ', '.join(named) + ' Hz' if named else ''}. The trend is unmodulated power."
    return text + f" The signal ends at {highest:g} Hz." * bool(highest < edges[-1])
