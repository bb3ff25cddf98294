"""One recording's EEG, in microvolts and on one timeline.

Times are elapsed seconds from the first sample, so a hypnogram still aligns after a gap. `read` gives NaN in a gap, and
one of unknown length counts as zero. A new stretch begins at a jump in EDF's record times, BrainVision's `New Segment`,
EEGLAB's `boundary`, FIF's `BAD_ACQ_SKIP` or boundaries, and each epoch.

A file's own bad channels, mains frequency and `bad` annotations are followed. Its projections stay unapplied, with a
notice. The limits are 2,048 channels, 1 MHz, 366 days, and 32 MiB for a `.vhdr` or `.vmrk`.

A `.set` older than v7.3 with the samples inside is loaded whole, so save long recordings with an `.fdt`.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.channels import derivation, standard_name
from pdeeg.data.cohort import Span
from pdeeg.data.readers.brainvision import open_brainvision
from pdeeg.data.readers.edf import open_edf
from pdeeg.data.readers.eeglab import open_eeglab
from pdeeg.data.readers.fif import open_fif
from pdeeg.data.readers.formats import MNE_READERS, SUFFIXES, is_recording, main_file, suffix_of
from pdeeg.data.readers.header import MAX_SECONDS, MAX_SFREQ, Damaged, place
from pdeeg.data.readers.memory import remembered
from pdeeg.data.readers.other import open_with_mne
from pdeeg.data.readers.sidecars import amend

_READERS = {".edf": open_edf, ".bdf": open_edf, ".vhdr": open_brainvision, ".set": open_eeglab, ".fif": open_fif}
_READERS |= {".fif.gz": open_fif, **dict.fromkeys(MNE_READERS, open_with_mne)}


class EegFile:
    """The EEG channels of one file.

    Every time, and every sample number in `read`, counts from the first sample in elapsed time: a gap takes up its
    true length. Where a file does not give that length, one stretch ends where the next begins.

    It includes what its BIDS sidecars say. ``not_eeg`` are further labels that are known to be of another kind.

    Attributes
    ----------
    channels
        Standard names of the EEG channels.
    labels, references
        By standard name: the label in the file, and the reference if the file states one.
    stated
        What else the header says, as pairs of "reference" or "filters" and a text, which may be empty.
    others
        The kind of every other channel, by label.
    bad_channels, line_freq
        The EEG channels that the file or a sidecar marks as bad, by standard name, and the header's mains frequency.
    epochs
        In a file of epochs, each of them, with the name of its event as ``condition``.
    sfreq, duration
        The EEG channels' rate in Hz, and the seconds from the first sample to the end.
    start
        The clock time of the first sample, if the file gives it.
    files
        Every file that the signal is read from.
    stretches
        The parts that were recorded without a break.
    amendments
        How sidecars change the channels or the breaks. It is empty if they do not.
    notices
        What was assumed or left out.
    """

    def __init__(self, path: Path, not_eeg: Sequence[str] = ()) -> None:
        self.path = path
        main = main_file(path)
        if suffix_of(main) not in _READERS:
            raise InputError(f"{path} is not in a format that pdeeg reads. Convert it to one of: {listing(SUFFIXES)}.")
        if not (path.is_file() or (path.is_dir() and is_recording(path))):
            raise InputError(f"{path} cannot be read: there is no such file. Check the path.")
        with self._blame():
            amended = amend(path, remembered(main, _READERS[suffix_of(main)]), not_eeg)
            header, choice = amended.header, amended.choice
            self._header = header
            self._channels = choice.channels
            used = [header.signals[channel.index] for channel in choice.channels.values()] or header.signals
            self.sfreq = max(signal.sfreq for signal in used)
            self._runs = self._in_samples()
        self.channels = tuple(choice.channels)
        self.labels = {name: channel.label for name, channel in choice.channels.items()}
        self.references = {name: channel.reference for name, channel in choice.channels.items() if channel.reference}
        self.stated = {("reference", header.reference), *(("filters", signal.filters) for signal in used)}
        self.others = choice.others
        self.amendments = amended.changes
        self.bad_channels = tuple(name for name, label in self.labels.items() if label in header.bad_channels)
        self.line_freq = header.line_freq
        self.epochs = tuple(header.epochs)
        self.start = header.start
        self.files = tuple({file.resolve(): file for file in [main, *header.companions] if file.is_file()}.values())
        self.stretches = tuple(Span(first / self.sfreq, n / self.sfreq) for first, _, n in self._runs)
        self.duration = self.stretches[-1].end if self.stretches else 0.0
        self.notices = (*header.notices, *choice.notices, *self._gaps())

    @cached_property
    def annotations(self) -> tuple[Span, ...]:
        """Its events and its sidecar's bad spans, named in ``condition``. They load when asked: EDF+ scatters them."""
        with self._blame():
            return tuple(sorted(self._header.events(), key=lambda event: event.onset))

    def read(self, channels: Sequence[str], start: int, stop: int) -> NDArray[np.float64]:
        """Return samples ``start`` to ``stop`` in microvolts, shaped (n_channels, n_times). Gaps are NaN."""
        if missing := [name for name in channels if name not in self._channels]:
            raise InputError(f"{self.path} lacks the channels {listing(missing)}. It has: {listing(self.channels)}.")
        picked = [self._channels[name] for name in channels]
        start, stop = max(start, 0), min(stop, round(self.duration * self.sfreq))
        out = np.full((len(picked), max(0, stop - start)), np.nan)
        for at in range(max(0, bisect_right(self._runs, start, key=lambda run: run[0]) - 1), len(self._runs)):
            first, stored, n = self._runs[at]
            if first >= stop or not picked:
                break
            begin, end = max(start, first), min(stop, first + n)
            if end > begin:
                with self._blame():
                    out[:, begin - start : end - start] = self._header.fetch(
                        [channel.index for channel in picked], begin - first + stored, end - first + stored
                    )
        out *= np.array([channel.gain for channel in picked])[:, None]
        return out

    def name_of(self, label: str) -> str:
        """Return the name under which a label is read. Unlike `standard_name`, it tells C3-A1 from C3-A2."""
        parts = derivation(label)
        for name, own in self.labels.items():
            if own.casefold() == label.strip().casefold() or (parts and parts[1] and parts == derivation(own)):
                return name
        return standard_name(label)

    def from_stored(self, span: Span) -> Span:
        """Move a span that was timed by counting stored samples, and so ignores gaps, onto this file's timeline."""
        (moved,) = place(self._header.runs, [span])
        return Span(moved.onset, moved.duration, span.condition, span.stage)

    def _in_samples(self) -> list[tuple[int, int, int]]:
        """Return each stretch's first sample on the timeline, its first sample in storage, and its length."""
        runs, end = [], 0
        for run in self._header.runs:
            if not 0 < self.sfreq <= MAX_SFREQ or run.onset + run.duration > MAX_SECONDS:
                raise Damaged(f"its header gives {run.onset + run.duration:g} s at {self.sfreq:g} Hz, past the limits")
            stored = round(run.stored * self.sfreq)
            if n := round((run.stored + run.duration) * self.sfreq) - stored:
                first = max(end, round(run.onset * self.sfreq))
                runs.append((first, stored, n))
                end = first + n
        return runs

    def _gaps(self) -> Iterator[Notice]:
        if self.epochs:
            yield Notice(
                "gaps",
                f"{self.path.name} holds {len(self.epochs)} epochs of {self.epochs[0].duration:g} s. Each is filtered "
                "alone, and preprocess.window must fit within one.",
            )
        elif len(self.stretches) > 1:
            missing = max(0.0, self.duration - sum(stretch.duration for stretch in self.stretches))
            yield Notice(
                "gaps",
                f"{self.path.name} is in {len(self.stretches)} stretches, with {round(missing, 3):g} s known to be "
                "missing between them. Times include the gaps, and no window spans one.",
            )

    @contextmanager
    def _blame(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # A damaged file can make a library fail in any way.
            cause = str(error) or type(error).__name__
            raise InputError(
                f"{self.path} cannot be read: {cause}. Copy or export it again, or take it out of the cohort."
            ) from error


def annotated_spans(path: Path) -> tuple[Span, ...]:
    """Return the epochs of a file under their events' names, or else its events that last for some time."""
    file = EegFile(path)
    named = tuple(epoch for epoch in file.epochs if epoch.condition)
    return named or tuple(span for span in file.annotations if span.duration > 0)
