"""What was dropped or mended for whom, as a table and as notices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from pdeeg.base.errors import Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.equipment import interpolation_notices
from pdeeg.data.preprocess import Cleaning, reference_notices
from pdeeg.data.readers import EegFile
from pdeeg.data.recording import Recording

FINDINGS = ("channels", "components", "amplitude")
WINDOW_FIX = "Check the files' units, or change preprocess.window, preprocess.reject or preprocess.flat."


@dataclass(frozen=True)
class Quality:
    """One recording's windows, counted under ``kept`` and each reason to drop one, and its `Repair`'s findings."""

    tally: Mapping[str, int]
    findings: Mapping[str, str] = field(default_factory=dict)


def assess(cleaning: Cleaning, source: Source) -> Quality:
    """Clean a recording only to see what becomes of it."""
    recording = Recording(source, cleaning)
    for _ in recording.windows():
        pass
    return Quality(dict(recording.tally), recording.repair.findings)


def quality_table(sources: Sequence[Source], qualities: Sequence[Quality]) -> pd.DataFrame:
    """Return a row per recording: subject, recording, kept, a count for each reason, and a text for each finding."""
    who = pd.DataFrame({"subject": [source.subject for source in sources], "recording": recording_names(sources)})
    counts = pd.DataFrame([{"kept": 0, **quality.tally} for quality in qualities]).fillna(0).astype(int)
    texts = pd.DataFrame([{name: quality.findings.get(name, "") for name in FINDINGS} for quality in qualities])
    return pd.concat([who, counts, texts], axis=1)


def dropped(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of a quality table that count dropped windows, for the reasons that occurred."""
    reasons = table.drop(columns=["subject", "recording", "kept", *FINDINGS], errors="ignore").fillna(0).astype(int)
    return reasons.loc[:, reasons.any()]


def why_empty(table: pd.DataFrame) -> str:
    """Say why these recordings gave nothing."""
    causes = [f"{count} {reason}" for reason, count in dropped(table).sum().items()]
    return f"windows dropped: {listing(causes)}" if causes else "too short for the window and the transform"


def quality_notices(table: pd.DataFrame, empty: Sequence[bool]) -> list[Notice]:
    """Warn of odd amplitudes, faulty channels, and the recordings that are ``empty`` of items."""
    notices = []
    if odd := _found(table, "amplitude"):
        message = f"The amplitude is not that of EEG, which swings by 10 to 300 microvolts, in {odd}."
        notices.append(Notice("bad_amplitude", f"{message} Check the unit that the file states."))
    if faulty := _found(table, "channels"):
        code = "bad_amplitude" if table["channels"].str.contains("flat|clipped|too large").any() else "bad_channel"
        notices.append(Notice(code, f"There are faulty channels in {faulty}."))
    if len(lost := table[list(empty)]):
        message = f"{len(lost)} recordings have no usable window ({why_empty(lost)}) and are left out"
        notices.append(Notice("excluded_recording", f"{message}: {listing(lost['recording'])}. {WINDOW_FIX}"))
    return notices


def header_notices(files: Sequence[EegFile], cleaning: Cleaning) -> list[Notice]:
    """Return what the readers assumed or left out: the first notice of each kind, and how many more there are."""
    by_code: dict[str, list[str]] = {}
    for notice in (notice for file in files for notice in file.notices):
        by_code.setdefault(notice.code, []).append(notice.message)
    mending = [*reference_notices(files, cleaning), *interpolation_notices(files, cleaning)]
    return mending + [
        Notice(code, first + f" There are {len(rest)} more of this kind: see pdeeg inspect FILE." * bool(rest))
        for code, (first, *rest) in by_code.items()
    ]


def _found(table: pd.DataFrame, finding: str, most: int = 5) -> str:
    rows = table[table[finding] != ""]
    shown = "; ".join((rows["recording"] + ": " + rows[finding])[:most])
    return shown + (f"; and {len(rows) - most} more recordings" if len(rows) > most else "")


def recording_names(sources: Sequence[Source]) -> list[str]:
    """Return file names, numbered where several recordings have the same one."""
    names = pd.Series([source.path.name for source in sources])
    numbered = names + " #" + (names.groupby(names).cumcount() + 1).astype(str)
    return names.where(~names.duplicated(keep=False), numbered).tolist()
