"""How often ``unlike_training`` fires for another clinic's recordings, and for held-out ones of the training clinic.

python benchmarks/novelty.py COHORT COHORT ...

Each cohort is a folder of ``*_eeg.edf`` files, of which each person's first is used. Every cohort trains in turn, at
its own rate and on the channels of the 10-20 system that it has.
"""

import sys
from pathlib import Path

from pdeeg.data.cohort import Source
from pdeeg.data.novelty import Usual, profile
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.readers import EegFile

TEN_TWENTY = {"Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8"}
TEN_TWENTY |= {"P7", "P3", "Pz", "P4", "P8", "O1", "O2"}


def sources(folder: Path) -> list[Source]:
    paths = {path.name.partition("_")[0]: path for path in sorted(folder.rglob("*_eeg.edf"), reverse=True)}
    return [Source(person, path) for person, path in paths.items()]


def main(folders: list[Path]) -> None:
    cohorts = {folder.name: sources(folder) for folder in folders}
    print("| Trained on |", " | ".join(cohorts), "|")
    for trained, own in cohorts.items():
        files = [EegFile(source.path) for source in own]
        channels = sorted(TEN_TWENTY.intersection(*(file.channels for file in files)))
        cleaning = Preprocess(channels=channels, reference=channels).resolve(files)
        profiles = {name: [profile(source, cleaning) for source in cohort] for name, cohort in cohorts.items()}
        known, cells = profiles[trained], []
        for name, found in profiles.items():
            training = [known[:at] + known[at + 1 :] if name == trained else known for at in range(len(found))]
            flagged = sum(bool(Usual.of(seen).oddities(new)) for seen, new in zip(training, found, strict=True))
            cells.append(f"{flagged} of {len(found)}")
        print(f"| {trained} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
