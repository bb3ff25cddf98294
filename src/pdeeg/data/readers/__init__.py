"""Opening one recording, whatever its format, without loading its signals."""

from pdeeg.data.readers.file import EegFile, annotated_spans
from pdeeg.data.readers.formats import SUFFIXES, is_recording, stem_of, suffix_of

__all__ = ["SUFFIXES", "EegFile", "annotated_spans", "is_recording", "stem_of", "suffix_of"]
