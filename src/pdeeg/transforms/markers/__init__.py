"""Markers per person: one named row for a whole recording, or for each of its conditions and sleep stages."""

from pdeeg.transforms.markers.transform import Markers

__all__ = ["Markers"]
