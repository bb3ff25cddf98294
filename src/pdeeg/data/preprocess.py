"""How recordings are cleaned: the user's settings, and what they come to for one cohort."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pdeeg.base.bounds import NonNegative, Positive, Share
from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.channels import MASTOIDS, has_position
from pdeeg.data.readers import EegFile

# With fewer electrodes, their mean is no estimate of the head's and mixes the channels instead.
CHANNELS_FOR_AVERAGE = 8
MAX_MISSING = 0.25  # As for faulty channels: past a quarter, too little of the montage is measured.


@dataclass(frozen=True)
class Cleaning:
    """`Preprocess` with every choice made. It is saved with a model, to treat new recordings alike."""

    channels: tuple[str, ...]
    reference: tuple[str, ...]
    sfreq: float
    l_freq: float | None
    h_freq: float | None
    notch: float | Literal["auto"] | None
    window: float
    overlap: float
    reject: float | None
    flat: float
    repair: bool = True
    ica: bool | Literal["iclabel"] = False

    @property
    def inputs(self) -> tuple[str, ...]:
        """The channels that a file must have."""
        return tuple(dict.fromkeys(self.channels + self.reference))

    @property
    def highest_freq(self) -> float:
        """The top of the band that holds signal, in Hz."""
        return self.h_freq or self.sfreq / 2


@dataclass(frozen=True, kw_only=True)
class Preprocess:
    """Settings for cleaning. ``conf/preprocess/default.yaml`` explains each."""

    channels: list[str] | str | None = None
    reference: list[str] | str | None = "auto"
    sfreq: Positive | None = None
    max_sfreq: Positive = 128.0
    l_freq: Positive | None = 0.5
    h_freq: Positive | None = 45.0
    notch: Positive | Literal["auto"] | None = "auto"
    window: Positive = 4.0
    overlap: Share = 0.0
    reject: Positive | None = 500.0
    flat: NonNegative = 0.1
    repair: bool = True
    ica: bool | Literal["iclabel"] = False
    max_missing: Share = MAX_MISSING
    montage: Literal["usual", "shared"] = "usual"

    def resolve(self, files: Sequence[EegFile], shared: tuple[str, ...] = (), slowest: float | None = None) -> Cleaning:
        """Fill in what depends on the cohort. Only headers are read: no signal and no label.

        ``shared`` and ``slowest`` are the channels and the rate to count on: by default, those that every file has.
        `pdeeg.data.montage.plan_cleaning` chooses them for a cohort that may have odd files.
        """
        shared = shared or shared_channels(files)
        slowest = slowest or min(file.sfreq for file in files)
        sfreq = self.sfreq or min(slowest, self.max_sfreq)
        nyquist = min(sfreq, slowest) / 2
        h_freq = self.h_freq if self.h_freq and self.h_freq < 0.9 * nyquist else None
        if self.l_freq and self.l_freq >= (h_freq or nyquist):
            raise InputError(
                f"preprocess.l_freq={self.l_freq:g} leaves no signal. Set it below {h_freq or nyquist:g} Hz."
            )
        if self.window * sfreq < 16:
            raise InputError(f"preprocess.window={self.window:g} is too short. Set it to {16 / sfreq:.2f} s or more.")
        _check_epochs(files, self.window, sfreq)
        scalp = tuple(name for name in shared if name not in MASTOIDS) or shared
        channels = _find(self.channels, "channels", files, shared) if self.channels else scalp
        reference = self._reference(files, shared, scalp)
        if len(reference) == 1:  # The reference electrode itself becomes a flat line.
            channels = tuple(name for name in channels if name not in reference)
        if not channels:
            raise InputError(f"No channel is left beside the reference. Choose others from: {listing(shared)}.")
        cleaning = Cleaning(
            channels,
            reference,
            sfreq,
            self.l_freq,
            h_freq,
            self.notch,
            self.window,
            self.overlap,
            self.reject,
            self.flat,
            self.repair,
            self.ica,
        )
        if self.ica and (len(cleaning.inputs) < CHANNELS_FOR_AVERAGE or not all(map(has_position, cleaning.inputs))):
            raise InputError(
                f"preprocess.ica needs {CHANNELS_FOR_AVERAGE} or more channels, all with standard names, and has: "
                f"{listing(cleaning.inputs)}. Choose other channels, or set preprocess.ica=false."
            )
        return cleaning

    def _reference(self, files: Sequence[EegFile], shared: tuple[str, ...], scalp: tuple[str, ...]) -> tuple[str, ...]:
        # Subtracting the mean cancels a reference only if all channels have the same one.
        one_reference = all(len({file.references.get(name, "") for name in scalp} - {""}) <= 1 for file in files)
        worthwhile = one_reference and len(scalp) >= CHANNELS_FOR_AVERAGE
        if self.reference == "average" or (self.reference == "auto" and worthwhile):
            return scalp
        if not self.reference or self.reference in ("auto", "none"):
            return ()
        return _find(self.reference, "reference", files, shared)


def _check_epochs(files: Sequence[EegFile], window: float, sfreq: float) -> None:
    """Stop if all recordings are in epochs that are shorter than a window."""
    fits = [int(file.epochs[0].duration * sfreq + 1e-6) for file in files if file.epochs]
    if len(fits) == len(files) and max(fits) < round(window * sfreq):
        raise InputError(
            f"The recordings are in epochs, and a window of {window:g} s fits in none. "
            f"To take each epoch as one window, add preprocess.window={min(fits) / sfreq:.7g}"
        )


def shared_channels(files: Sequence[EegFile]) -> tuple[str, ...]:
    counts = Counter(name for file in files for name in file.channels)
    if shared := tuple(sorted(name for name, count in counts.items() if count == len(files))):
        return shared
    odd = min(files, key=lambda file: sum(counts[name] for name in file.channels))
    raise InputError(
        f"The recordings share no EEG channel. {odd.path} has: {listing(odd.channels)}; the commonest are: "
        f"{listing(name for name, _ in counts.most_common(20))}. Take the odd files out, or rename their channels."
    )


def reference_notices(files: Sequence[EegFile], cleaning: Cleaning) -> list[Notice]:
    """Warn where a channel is used as recorded, and its files state different references for it."""
    for name in () if cleaning.reference else cleaning.channels:
        # An earlobe and the mastoid behind it are as good as the same.
        stated = {file.references[name].replace("M", "A"): file for file in files if name in file.references}
        if len(stated) > 1:
            examples = listing(f"{file.references[name]} in {file.path.name}" for file in stated.values())
            message = f"{name} has different references ({examples}), which a model can tell apart."
            return [Notice("confound", f"{message} Check that they are spread alike over the classes.")]
    return []


def _find(wanted: list[str] | str, setting: str, files: Sequence[EegFile], shared: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(map(files[0].name_of, [wanted] if isinstance(wanted, str) else wanted)))
    for name in names:
        if name not in shared:
            lacking = [file.path.name for file in files if name not in file.channels]
            where = "any recording" if len(lacking) == len(files) else listing(lacking, most=5)
            raise InputError(f"preprocess.{setting}: {name} is not in {where}. All recordings have: {listing(shared)}.")
    return names
