"""What `pdeeg inspect` found, in the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pdeeg.base.console import duration_text
from pdeeg.base.errors import listing
from pdeeg.data.demographics import demographics_title
from pdeeg.data.quality import FINDINGS, dropped
from pdeeg.report.terminal import print_table, stdout

_MOST_ROWS, _MOST_PEOPLE = 25, 100


def print_inspection(name: str, facts: Mapping[str, Any]) -> None:
    out = stdout()
    out.print(f"{name}: a {facts['kind']}", style="bold", soft_wrap=True)
    for title, text in _lines(facts).items():
        if text:
            out.print(f"  {title + ':':<16}{text}", soft_wrap=True)
    if rows := facts.get("people"):
        _print_people(rows)
    if rows := facts.get("demographics"):
        print_table(pd.DataFrame(rows), demographics_title(facts["label"], facts["classes"]))
    if rows := facts.get("quality"):
        _print_quality(pd.DataFrame(rows))
    for warning in facts["warnings"]:
        out.print(f"Warning [{warning['code']}]: {warning['message']}", style="yellow", soft_wrap=True)


def _lines(facts: Mapping[str, Any]) -> dict[str, object]:
    labels = facts.get("labels", {})
    channels = [
        name if labels.get(name, name) == name else f"{name} ({labels[name]})" for name in facts.get("channels", [])
    ]
    lines: dict[str, object] = {
        "People": facts.get("n_subjects"),
        "Recordings": facts.get("n_recordings"),
        "Rows": facts.get("n_rows"),
        "Features": "features" in facts and f"{len(facts['features'])}: {listing(facts['features'], 8)}",
        "Columns": ", ".join(facts.get("columns", [])),
        "EEG channels": channels and f"{len(channels)}: {listing(channels)}",
        "Not EEG": _pairs(facts.get("other_channels", {})),
        "Start": facts.get("start"),
        "Events": _pairs(facts.get("events", {})),
    }
    if facts["kind"] == "recording":
        breaks = f", in {facts['stretches']} stretches" if facts["stretches"] > 1 else ""
        lines |= {"Rate": f"{facts['sfreq']:g} Hz", "Length": duration_text(facts["duration"]) + breaks}
    elif facts["kind"] == "cohort":
        lines["Rates"] = f"{listing(f'{rate:g}' for rate in facts['sfreqs'])} Hz"
        lines["Lengths"] = " to ".join(dict.fromkeys(map(duration_text, facts["durations"])))
    if stages := facts.get("stage_seconds"):
        stages = {**stages, "Unscored": facts.get("unscored_seconds", 0)}
        lines |= {stage: f"{seconds / 60:.1f} min" for stage, seconds in stages.items()}
    return lines


def _pairs(values: Mapping[str, object]) -> str:
    return listing((f"{name} ({value})" for name, value in values.items()), most=30) if values else ""


def _print_people(people: list[dict[str, Any]]) -> None:
    """List who has which files. BIDS names say so themselves."""
    if all(f"{own['subject']}_" in file and "sub-" in file for own in people for file in own["files"]):
        return
    rows = [
        {"Person": own["subject"], "Label": ", ".join(own["labels"]), "Files": listing(own["files"], 6)}
        for own in people[:_MOST_PEOPLE]
    ]
    rest = f" (the first {_MOST_PEOPLE} of {len(people)}; --json has all)" if len(people) > _MOST_PEOPLE else ""
    print_table(pd.DataFrame(rows), f"Who is who{rest}")


def _print_quality(table: pd.DataFrame) -> None:
    reasons, findings = dropped(table), table[list(FINDINGS)] != ""
    lost = reasons.sum(axis=1).astype(int)
    stdout().print(f"\nCleaning keeps {table['kept'].sum():,} of {table['kept'].sum() + lost.sum():,} windows.")
    shown = table[["subject", "recording", "kept", *reasons, *findings.columns[findings.any()]]]
    worst = lost[(lost > 0) | findings.any(axis=1)].sort_values(ascending=False, kind="stable").index
    if len(worst):
        rest = f" (the first {_MOST_ROWS} of {len(worst)}; --json has all)" if len(worst) > _MOST_ROWS else ""
        print_table(shown.loc[worst[:_MOST_ROWS]], f"Dropped or mended{rest}")
