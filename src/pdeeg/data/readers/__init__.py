"""Opening one recording, whatever its format, without loading its signals."""

from pdeeg.data.readers.file import SUFFIXES, EegFile, annotated_spans

__all__ = ["SUFFIXES", "EegFile", "annotated_spans"]
