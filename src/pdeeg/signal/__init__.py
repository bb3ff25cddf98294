"""Fast signal transforms: arrays in, arrays out, with time on the last axis."""

from pdeeg.signal.connectivity import gopdc, mvar_order
from pdeeg.signal.variational import vmd
from pdeeg.signal.wavelet import cwt, cwt_magnitude

__all__ = ["cwt", "cwt_magnitude", "gopdc", "mvar_order", "vmd"]
