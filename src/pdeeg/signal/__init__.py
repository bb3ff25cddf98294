"""Fast signal transforms: arrays in, arrays out, with time on the last axis."""

from pdeeg.signal.connectivity import gopdc, mvar_order
from pdeeg.signal.empirical import iceemdan
from pdeeg.signal.holo import holo_spectrum
from pdeeg.signal.patterns import wavelet_patterns
from pdeeg.signal.quadrature import direct_quadrature
from pdeeg.signal.variational import solve_vmd, vmd
from pdeeg.signal.wavelet import cwt, cwt_magnitude

__all__ = [
    "cwt",
    "cwt_magnitude",
    "direct_quadrature",
    "gopdc",
    "holo_spectrum",
    "iceemdan",
    "mvar_order",
    "solve_vmd",
    "vmd",
    "wavelet_patterns",
]
