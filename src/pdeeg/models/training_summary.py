"""What a stored model remembers of its training recordings. It holds no signal, file name or person's id."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Self

import numpy as np

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.base.files import digest, file_digest, read_stamped, write_json
from pdeeg.base.parallel import Compute
from pdeeg.base.workspace import workspace
from pdeeg.data import novelty
from pdeeg.data import recording as cleaned
from pdeeg.data.cohort import Source
from pdeeg.data.novelty import Profile, Usual
from pdeeg.data.preprocess import MAX_MISSING, Cleaning
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording
from pdeeg.data.sleep.codes import Scoring
from pdeeg.transforms.cache import signal_key

# In log10 power. A converted copy differs from its original by less, and two people by ten times as much.
_SAME_SPECTRUM = 0.003


@dataclass(frozen=True)
class TrainingSummary:
    """The training recordings, as far as it takes to treat a new one alike and to judge it.

    Attributes
    ----------
    stages, scoring, conditions
        The parts of the recordings that were used, if not the whole, and how hypnograms were read.
    lowest_sfreq
        The rate of the slowest file.
    references
        For each channel, the references that the files state.
    files, spectra
        A digest of each recording's files, and its mean spectrum, by which a converted copy is known.
    max_missing
        The share of the channels that a new recording may lack.
    """

    stages: tuple[str, ...]
    scoring: Scoring
    conditions: tuple[str, ...]
    lowest_sfreq: float
    references: dict[str, list[str]]
    files: tuple[str, ...]
    spectra: list[list[float]]
    usual: Usual
    version: int = novelty.VERSION
    max_missing: float = MAX_MISSING

    @classmethod
    def of(cls, sources: Sequence[Source], cleaning: Cleaning, scoring: Scoring, compute: Compute) -> Self:
        files = [EegFile(source.path, source.not_eeg) for source in sources]
        contents, profiles = zip(*compute.map(partial(_summary, cleaning), sources), strict=True)
        spans = [span for source in sources for span in source.spans or ()]
        return cls(
            stages=tuple(sorted({span.stage for span in spans} - {""})),
            scoring=scoring,
            conditions=tuple(sorted({span.condition for span in spans} - {""})),
            lowest_sfreq=min(file.sfreq for file in files),
            references={name: sorted({_reference(file, name) for file in files}) for name in cleaning.channels},
            files=tuple(sorted(set(contents))),
            spectra=sorted(found["spectrum"] for found in profiles if found),
            usual=Usual.of(profiles),
        )

    def judge(self, recording: Recording) -> tuple[dict[str, float], list[Notice]]:
        """Return a recording's distances from the training recordings, and what its user should know."""
        file, cleaning = recording.file, recording.cleaning
        found = novelty.profile(recording.source, cleaning) if self.version == novelty.VERSION else {}
        notices = []
        if _content(file) in self.files or self._knows(found):
            message = f"The model was trained on {file.path.name}, or on a copy of it, so this is no test of the model."
            notices.append(Notice("training_recording", f"{message} See the run's predictions.csv instead."))
        if oddities := self.usual.oddities(found):
            message = f"{file.path.name} is unlike the training recordings: {'; '.join(oddities)}."
            fix = (
                "Do not rely on its probability. Check its unit, filters and channel labels, and the kind of recording."
            )
            notices.append(Notice("unlike_training", f"{message} {fix}"))
        if not (found and self.usual.limits):
            notices.append(Notice("not_compared", f"{file.path.name} could not be compared with the training data."))
        if not cleaning.reference and (others := self._other_references(file)):
            message = f"{file.path.name} has another reference than the training recordings: {listing(others, 5)}."
            notices.append(Notice("other_reference", f"{message} The model uses channels as they were recorded."))
        mixed = {_reference(file, name) for name in cleaning.channels} - {""}
        if cleaning.reference and len(mixed) > 1 and not mixed <= set().union(*self.references.values()):
            message = f"The channels of {file.path.name} have different references ({listing(sorted(mixed))})"
            notices.append(Notice("other_reference", f"{message}, which re-referencing does not cancel."))
        return self.usual.distances(found), notices

    def _knows(self, found: Profile) -> bool:
        if len(found.get("spectrum", ())) < 6:  # A few numbers can agree by chance.
            return False
        return any(np.abs(np.subtract(known, found["spectrum"])).mean() < _SAME_SPECTRUM for known in self.spectra)

    def _other_references(self, file: EegFile) -> list[str]:
        return [
            f"{name} against {file.references[name]}, not {' or '.join(known)}"
            for name, known in self.references.items()
            if "" not in known and _reference(file, name) not in ("", *known)
        ]


def _summary(cleaning: Cleaning, source: Source) -> tuple[str, Profile]:
    """Return a recording's digest and profile, which every run on its cohort would otherwise compute again."""
    recording = Recording(source, cleaning)
    key = digest(novelty.VERSION, novelty.PARTS, cleaned.VERSION, signal_key(recording), asdict(cleaning))
    path = workspace() / "cache" / "profiles" / f"{key}.json"
    try:
        kept = read_stamped(path, novelty.VERSION)
        return kept["content"], kept["profile"]
    except (InputError, KeyError):
        content, found = _content(recording.file), novelty.profile(source, cleaning)
    write_json(path, {"format": novelty.VERSION, "content": content, "profile": found})
    return content, found


def _content(file: EegFile) -> str:
    return digest([file_digest(path) for path in file.files])


def _reference(file: EegFile, channel: str) -> str:
    return file.references.get(channel, "").replace("M", "A")  # An earlobe is as good as the mastoid behind it.
