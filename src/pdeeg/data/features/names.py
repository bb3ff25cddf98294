"""What a column's name says: its channel and measure, or that it describes the person and not the EEG."""

import re
from collections.abc import Iterable

from pdeeg.data.channels import has_position, standard_name
from pdeeg.data.spreadsheet import heading
from pdeeg.data.text import fold

ID = "participant_id"
KEYS = ("session", "recording", "condition", "stage")  # They tell a person's rows apart.

_WORDS = (
    r"label|labels|group|diagnosis|dx|outcome|converted|conversion|followup|age|sex|gender|education|handedness|"
    r"hospital|site|cohort|id|unnamed|moca|mmse|(mds)?updrs\w*|hoehn|ledd|medication|disease"
)
_NAMES = (
    r"y|class|target|status|event|time|years|months|duration|score|pd|is_pd|patient|control|h_?y|h_and_y|"
    r"cent(er|re)|index|fold|split|visit|run|epoch|window|onset|subject|participant"
)


def split_name(name: str) -> tuple[str, str]:
    """Return the channel and measure of ``<channel>_<measure>``: ``t3_alpha`` or ``T3 alpha`` gives T7 and alpha.

    A name that starts with no 10-05 channel has an empty channel, and is all measure.
    """
    first, _, measure = re.sub(r"^([^_ ]+) ", r"\1_", name).partition("_")
    channel = standard_name(first)
    if measure and all(map(has_position, channel.split("-"))):
        return channel, measure
    return "", name


def columns_by_channel(names: Iterable[object]) -> dict[str, dict[str, int]]:
    """Return, for each measure, its channels that have a place on the scalp, and their positions in ``names``."""
    found: dict[str, dict[str, int]] = {}
    for position, name in enumerate(names):
        channel, measure = split_name(str(name))
        if has_position(channel):
            found.setdefault(measure, {})[channel] = position
    return found


def column_key(name: str) -> str:
    """Return what two spellings of one column share: ``T3_Alpha`` is ``t7_alpha``."""
    return fold("_".join(filter(None, split_name(name))))


def describes_person(name: str) -> bool:
    """Tell whether a column is named like a label, a clinical score or a row number."""
    if split_name(name)[0]:
        return False
    words = re.findall(r"[a-z]+", heading(name))
    return bool(re.fullmatch(_NAMES, "_".join(words))) or any(re.fullmatch(_WORDS, word) for word in words)
