"""Finding the files that cannot be read, before any work is spent on the others."""

from collections.abc import Sequence

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Source
from pdeeg.data.readers import EegFile

_MOST_CAUSES = 5


def readable(sources: Sequence[Source], skip: bool) -> tuple[list[Source], list[Notice]]:
    """Return the recordings that open. The others stop the run, or with ``skip`` are left out with a notice."""
    causes = [_fault(source) for source in sources]
    kept = [source for source, cause in zip(sources, causes, strict=True) if not cause]
    broken = [(source, cause) for source, cause in zip(sources, causes, strict=True) if cause]
    if broken and not (skip and kept):
        lines = [cause for _, cause in broken[:_MOST_CAUSES]]
        if rest := broken[_MOST_CAUSES:]:
            lines.append(f"These cannot be used either: {listing(source.path.name for source, _ in rest)}.")
        if kept:
            lines.append(f"To go on with the other {len(kept)} recordings, add data.skip_broken=true.")
        raise InputError("\n".join(lines))
    return kept, [Notice("excluded_recording", f"Left out for {source.subject}: {cause}") for source, cause in broken]


def _fault(source: Source) -> str:
    try:
        file = EegFile(source.path, source.not_eeg)
        _ = file.annotations
    except InputError as error:
        return str(error)
    return "" if file.channels else f"{source.path} has no EEG channel. See what it holds with: pdeeg inspect FILE"
