"""What pdeeg sees in a recording, a hypnogram or a cohort, as plain values that are fit for JSON."""

import json
import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, cast

import pandas as pd

from pdeeg.base.console import progress
from pdeeg.base.errors import InputError, Notice
from pdeeg.base.parallel import Compute
from pdeeg.covariates.confounds import trait_notices
from pdeeg.covariates.machine import cohort_findings
from pdeeg.data.acquisition_traits import recording_traits
from pdeeg.data.broken import readable
from pdeeg.data.cohort import Cohort, Source
from pdeeg.data.components import component_notices
from pdeeg.data.dataset import Dataset
from pdeeg.data.demographics import demographics
from pdeeg.data.duplicates import duplicate_notices
from pdeeg.data.features.table import Row
from pdeeg.data.montage import plan_cleaning
from pdeeg.data.preprocess import Preprocess
from pdeeg.data.quality import assess, header_notices, quality_notices, quality_table
from pdeeg.data.readers import EegFile
from pdeeg.data.sleep.read import Scoring, read_hypnogram
from pdeeg.runs.experiment import Inputs
from pdeeg.targets import Classes, Target

Facts = dict[str, Any]


def inspect_recording(path: Path, preprocess: Preprocess, scoring: Scoring) -> Facts:
    """Describe a signal file. One that holds only sleep stages is described as a hypnogram."""
    file = EegFile(path)
    stages: Facts = {}
    if file.annotations:
        with suppress(InputError):  # Most annotations are not sleep stages.
            stages = inspect_hypnogram(path, scoring)
    if stages and not file.channels and not file.others:
        return stages
    facts = {
        "kind": "recording",
        "channels": list(file.channels),
        "sfreq": file.sfreq,
        "duration": file.duration,
        "start": file.start and file.start.isoformat(),
        "labels": file.labels,
        "other_channels": file.others,
        "stretches": len(file.stretches),
        "events": dict(Counter(event.condition for event in file.annotations)),
        **{name: stages[name] for name in ("stage_seconds", "unscored_seconds") if stages},
    }
    if not file.channels:
        return facts | _warnings([*file.notices, Notice("excluded_recording", f"{path.name} has no EEG channel.")])
    cleaned, notices, _ = _cleaned([Source(path.stem, path)], [file], preprocess, Compute(1))
    return facts | {"quality": cleaned.get("quality", [])} | _warnings([*file.notices, *notices])


def inspect_hypnogram(path: Path, scoring: Scoring) -> Facts:
    hypnogram = read_hypnogram(path, scoring)
    seconds = {"stage_seconds": hypnogram.stage_seconds, "unscored_seconds": hypnogram.unscored_seconds}
    return {"kind": "hypnogram", **seconds, **_warnings(hypnogram.notices)}


def inspect_cohort(data: Dataset, preprocess: Preprocess, compute: Compute, target: Target | None = None) -> Facts:
    """Describe a cohort as training would get it, except that broken files and duplicates are only warnings."""
    data = replace(data, skip_broken=True)
    try:
        cohort = target.cohort(data) if target else data.load()
    except InputError as error:
        if data.label or data.classes or data.stages:
            raise
        # A user may well look at a cohort to learn what its label could be.
        sources, notices = data.discover()
        return inspect_sources(sources, preprocess, compute, [Notice("no_label", str(error)), *notices])
    facts = inspect_sources(cohort.sources, preprocess, compute, cohort.notices) | _groups(cohort)
    facts["warnings"] += map(asdict, _confounds(cohort, preprocess, target or Classes(), facts))
    return facts


def inspect_table(inputs: Inputs) -> Facts:
    """Describe a table of features, which has no signals to check."""
    groups: Facts = {}
    try:
        sources, notices = list(inputs.cohort.sources), [*inputs.cohort.notices, *inputs.extraction.notices]
        groups = _groups(inputs.cohort)
    except InputError as error:
        if inputs.data.label or inputs.data.classes or inputs.data.stages:
            raise
        sources, found = inputs.data.discover()
        notices = [Notice("no_label", str(error)), *found]
    return {
        "kind": "table of features",
        "n_subjects": len({source.subject for source in sources}),
        "n_rows": len(sources),
        "features": list(cast(Row, sources[0]).names) if sources else [],
        "columns": list(dict.fromkeys(name for source in sources for name in source.attributes)),
        **groups,
        **_warnings(notices),
    }


def inspect_sources(
    given: Iterable[Source], preprocess: Preprocess, compute: Compute, notices: Iterable[Notice] = ()
) -> Facts:
    sources, skipped = readable(list(given), skip=True)
    files = [EegFile(source.path, source.not_eeg) for source in sources]
    cleaned, found, kept = _cleaned(sources, files, preprocess, compute)
    return {
        "kind": "cohort",
        "n_subjects": len({source.subject for source in sources}),
        "n_recordings": len(sources),
        "sfreqs": sorted({file.sfreq for file in files}),
        "durations": [min(file.duration for file in files), max(file.duration for file in files)],
        "columns": list(dict.fromkeys(name for source in sources for name in source.attributes)),
        "people": _people(sources),
        **cleaned,
        **_warnings([*notices, *skipped, *found, *(duplicate_notices(kept) if cleaned else ())]),
    }


def _people(sources: list[Source]) -> list[Facts]:
    """Say who was taken for whom: each person's labels, and their files from the folder that holds them all."""
    root = os.path.commonpath([source.path.absolute().parent for source in sources])
    people: dict[str, Facts] = {}
    for source in sources:
        own = people.setdefault(source.subject, {"subject": source.subject, "labels": [], "files": []})
        own["labels"] = sorted({*own["labels"], *source.labels})
        own["files"].append(source.path.absolute().relative_to(root).as_posix())
    return list(people.values())


def _confounds(cohort: Cohort, preprocess: Preprocess, target: Target, facts: Facts) -> list[Notice]:
    """Give the ``confound`` warnings that a run would."""
    sources, quality = readable(list(cohort.sources), skip=True)[0], None
    if "quality" in facts:
        plan = plan_cleaning(preprocess, sources, [EegFile(source.path, source.not_eeg) for source in sources])
        sources, quality = [sources[number] for number in plan.kept], pd.DataFrame(facts["quality"])
    cohort = replace(cohort, sources=tuple(sources))
    found = cohort_findings(cohort, target, recording_traits(cohort.sources, facts.get("channels"), quality))
    return [*trait_notices(cohort, target), *(each.notice(cohort.label) for each in found)]


def _groups(cohort: Cohort) -> Facts:
    facts = {"label": cohort.label, "classes": list(cohort.classes), "demographics": _rows(demographics(cohort))}
    seconds: Counter[str] = Counter()
    for span in (span for source in cohort.sources for span in source.spans or () if span.stage):
        seconds[span.stage] += span.duration  # type: ignore[assignment]
    return facts | ({"stage_seconds": dict(seconds)} if seconds else {})


def _cleaned(
    sources: list[Source], files: list[EegFile], preprocess: Preprocess, compute: Compute
) -> tuple[Facts, list[Notice], list[Source]]:
    """Return what cleaning comes to, its notices, and the recordings that it keeps."""
    try:
        plan = plan_cleaning(preprocess, sources, files)
    except InputError as error:
        return {}, [Notice("cannot_clean", str(error))], []
    sources, files = [sources[number] for number in plan.kept], [files[number] for number in plan.kept]
    cleaning, qualities = plan.cleaning, []
    with progress("Cleaning", len(sources)) as bar:
        for quality in compute.map(partial(assess, cleaning), sources):
            qualities.append(quality)
            bar.update(len(qualities))
    table = quality_table(sources, qualities)
    facts = {"channels": list(cleaning.channels), "sfreq": cleaning.sfreq, "quality": _rows(table)}
    notices = header_notices(files, cleaning) + quality_notices(table, list(table["kept"] == 0))
    return facts, [*plan.notices, *notices, *component_notices(table, len(cleaning.inputs))], sources


def _rows(table: pd.DataFrame) -> list[Facts]:
    return json.loads(table.to_json(orient="records", double_precision=15))


def _warnings(notices: Iterable[Notice]) -> Facts:
    return {"warnings": [asdict(notice) for notice in dict.fromkeys(notices)]}
