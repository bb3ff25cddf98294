"""Holo-Hilbert spectra of each channel."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from pdeeg.base.bounds import Count, NonNegative, Positive, Whole
from pdeeg.base.errors import InputError
from pdeeg.data.cohort import Span
from pdeeg.data.preprocess import Cleaning
from pdeeg.data.recording import Recording, Windows
from pdeeg.signal.empirical import check_ensemble, iceemdan_rows
from pdeeg.signal.holo import band_centres, holo_spectrum
from pdeeg.signal.reference import ceemdan_with_pyemd
from pdeeg.transforms.base import Axis, Block, Transform

_LEAST = 1e-6
EMPTY = float(np.log(_LEAST))  # the value of a cell without power, and so of every cell that cannot exist


@dataclass(frozen=True, kw_only=True)
class Hhsa(Transform):
    """An item is (channel, am, carrier) in octaves: the natural log of each cell's power, by default as a share.

    Parameters
    ----------
    lowest, highest
        The range of the octaves in Hz. Those above the Nyquist frequency or the low-pass filter are left out.
    relative
        Take each cell as a share of its channel's power. Otherwise it is in squared microvolts, so that the difference
        of two conditions is the log ratio of their powers.
    average
        Make one item of each recording's condition and stage, from the mean power of its epochs. Its onset is the
        first epoch's, and its duration their total. Otherwise each epoch is an item.
    max_epochs
        The most epochs, evenly spaced, of each condition and stage. None takes all.
    n_trials, noise, n_sifts, seed
        As for `pdeeg.signal.iceemdan`. Every epoch gets the same noise, so its spectrum depends on nothing but itself.
    backend
        ``pyemd`` is the slow reference.
    """

    version: ClassVar[int] = 1

    later_fields: ClassVar = ("relative",)

    lowest: Positive = 0.5
    highest: Positive = 256.0
    relative: bool = True
    average: bool = True
    max_epochs: Count | None = None
    n_trials: Count = 50
    noise: NonNegative = 0.2
    n_sifts: Count = 10
    seed: Whole = 0
    backend: Literal["pdeeg", "pyemd"] = "pdeeg"

    def axes(self, cleaning: Cleaning) -> tuple[Axis, ...]:
        check_ensemble(self.n_trials, self.noise, self.seed, self.n_sifts)
        if cleaning.window * self.lowest < 1:
            raise InputError(
                f"preprocess.window={cleaning.window:g} holds less than a cycle of {self.lowest:g} Hz. "
                f"Set it to {1 / self.lowest:g} s or more, or raise transform.lowest."
            )
        am, carrier = (tuple(float(f"{f:.3g}") for f in freqs) for freqs in band_centres(self.edges(cleaning)))
        return Axis("channel", cleaning.channels), Axis("am", am, "Hz"), Axis("carrier", carrier, "Hz")

    def edges(self, cleaning: Cleaning) -> NDArray[np.float64]:
        """Return the edges of the octaves in Hz."""
        top = min(self.highest, cleaning.highest_freq)
        if top <= 2 * self.lowest:
            raise InputError(
                f"A Holo spectrum needs 2 octaves, and transform.lowest={self.lowest:g} leaves fewer below {top:g} Hz, "
                "where transform.highest, the low-pass filter or the Nyquist frequency ends them. Lower it."
            )
        return self.lowest * 2 ** np.arange(np.ceil(np.log2(top / self.lowest)) + 1)

    def apply(self, recording: Recording) -> Iterator[Block]:
        cleaning = recording.cleaning
        groups = defaultdict(list)
        for data, onsets, span in self._epochs(recording):
            power = self.power(data, cleaning)
            if self.average:
                groups[_state(span)].append((power.sum(axis=0), onsets, span))
            else:
                yield Block(self._log(power), onsets, cleaning.window, span)
        for parts in groups.values():
            powers, times, spans = zip(*parts, strict=True)
            count = sum(map(len, times))
            mean = np.sum(powers, axis=0) / count
            yield Block(self._log(mean)[None], times[0][:1], cleaning.window * count, spans[0])

    def _log(self, power: NDArray[np.float64]) -> NDArray[np.float64]:
        return log_shares(power) if self.relative else np.log(np.maximum(power, _LEAST))

    def _epochs(self, recording: Recording) -> Iterator[tuple[NDArray[np.float64], NDArray[np.float64], Span]]:
        """Yield the chosen epochs. Which are good is known only after a first pass, and a night is too long to keep."""
        chosen = self._choose(recording.windows()) if self.max_epochs else None
        for piece in recording.windows():
            keep = slice(None) if chosen is None else np.isin(piece.onsets, chosen[_state(piece.span)])
            if len(onsets := piece.onsets[keep]):
                yield piece.data[keep], onsets, piece.span

    def _choose(self, pieces: Iterator[Windows]) -> dict[tuple[str, str], NDArray[np.float64]]:
        good: dict[tuple[str, str], list[float]] = defaultdict(list)
        for piece in pieces:
            good[_state(piece.span)].extend(piece.onsets)
        chosen = {}
        for state, onsets in good.items():
            count = min(len(onsets), self.max_epochs or len(onsets))
            chosen[state] = np.array(onsets)[(2 * np.arange(count) + 1) * len(onsets) // (2 * count)]
        return chosen

    def imfs(self, x: NDArray[np.float64], second_layer: bool = False) -> NDArray[np.float64]:
        """Return the IMFs and the trend of one signal, with the noise that `power` adds in that layer."""
        seed = self.seed + second_layer
        return self._decompose(x[None], n_trials=self.n_trials, noise=self.noise, seed=seed, n_sifts=self.n_sifts)[0]

    def power(self, epochs: NDArray[np.float64], cleaning: Cleaning) -> NDArray[np.float64]:
        """Return the spectra (..., am, carrier) of signals (..., time), in squared microvolts."""
        return holo_spectrum(
            epochs,
            cleaning.sfreq,
            edges=self.edges(cleaning),
            n_trials=self.n_trials,
            noise=self.noise,
            seed=self.seed,
            n_sifts=self.n_sifts,
            decompose=self._decompose,
        )[0]

    @property
    def _decompose(self) -> Callable[..., list[NDArray[np.float64]]]:
        return ceemdan_with_pyemd if self.backend == "pyemd" else iceemdan_rows


def log_shares(power: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the log of each cell's share of its spectrum, and no less than `EMPTY`."""
    total = power.sum(axis=(-2, -1), keepdims=True)
    return np.log(np.maximum(power / np.where(total > 0, total, 1), _LEAST))


def as_shares(logs: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn spectra of log power into log shares. An empty cell stays empty, even if rounded to single precision."""
    return log_shares(np.where(logs > EMPTY + 1e-4, np.exp(logs), 0.0))


def _state(span: Span) -> tuple[str, str]:
    return span.condition, span.stage
