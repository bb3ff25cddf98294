"""Which runs are one entry, and which entries may be ranked together.

A task has one data fingerprint, target, label, set of classes, sleep stages and covariates, the same `leaky` and
`shuffled` flags, one kind of split, and at least 90% of its tested people in common, as a holdout of six people could
top the table by luck. `subject_kfold`, `leave_subject_out` and `holdout` are one kind of split.

An entry is one config; `out`, `name`, `compute`, `final_fit` and `data.root` do not make a new one. Its seeds are
averaged as scores. Of runs with the same config and seed, the latest counts.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from pdeeg.base.classes import PLUGINS
from pdeeg.base.errors import listing
from pdeeg.compare.leaderboard import Entry, Task
from pdeeg.data.sleep.staging import stage_names
from pdeeg.evaluate.result import RunResult
from pdeeg.runs.train import essential
from pdeeg.tracking.records import as_text, flatten

# These splits all ask how a model does on a new person of the same cohort. Any other asks a question of its own.
_BY_PERSON = ("subject_kfold", "leave_subject_out", "holdout", "SubjectKFold", "LeaveSubjectOut", "Holdout")
# The fingerprint stands for the data's place, and the final fit comes after all scores.
_NO_BEARING = ("seed", "final_fit", "data.root")
# A transform with longer windows may lose a person or two. A split that tests a quarter of them is another matter.
_LEAST_OVERLAP = 0.9


def group_runs(results: Sequence[RunResult]) -> list[tuple[Task, list[Entry]]]:
    """Group runs. The seeds of one config are one entry, and of runs with the same seed the latest counts."""
    tasks: dict[Task, dict[object, dict[int, RunResult]]] = defaultdict(lambda: defaultdict(dict))
    for number, result in enumerate(sorted(results, key=_started)):
        # A run that was made without a config cannot be told to be like any other.
        config = _identity(result) or result.info.mlflow_run_id or number
        tasks[_task(result)][config][result.info.seed] = result
    found = []
    for task, configs in tasks.items():
        entries = [Entry(tuple(seeds[seed] for seed in sorted(seeds))) for seeds in configs.values()]
        found += [(task, _named(group)) for group in _by_people(entries)]
    return sorted(found, key=lambda item: (item[0].leaky or item[0].shuffled, item[0].simulated, -len(item[1])))


def _started(result: RunResult) -> float:
    return datetime.fromisoformat(result.info.started).timestamp() if result.info.started else 0


def _task(result: RunResult) -> Task:
    info, stages = result.info, result.config.get("data", {}).get("stages")
    covariates = result.metrics.get("covariates", {})
    return Task(
        data=info.data,
        fingerprint=info.fingerprint,
        label=info.label,
        classes=result.classes,
        target=result.target,
        removed=tuple(sorted(covariates.get("removed", ()))),
        added=tuple(sorted(covariates.get("added", ()))),
        stages=tuple(sorted(stage_names(stages))) if stages else (),
        split="" if info.cv in _BY_PERSON else info.cv,
        leaky=info.leaky,
        shuffled=info.shuffled,
        simulated=info.simulated,
    )


def _settings(result: RunResult) -> dict[str, str]:
    return {key: value for key, value in flatten(essential(result.config)).items() if key not in _NO_BEARING}


def _identity(result: RunResult) -> frozenset[tuple[str, str]]:
    """Return settings that are equal across releases, in which classes move and unset keys are added."""
    return frozenset(
        (key, value.rpartition(".")[2] if key.endswith("_target_") and _is_built_in(value) else value)
        for key, value in _settings(result).items()
        if value != as_text(None)
    )


def _is_built_in(name: str) -> bool:
    return name.startswith("pdeeg.") and not name.startswith(PLUGINS)


def _by_people(entries: Sequence[Entry]) -> list[list[Entry]]:
    groups: list[list[Entry]] = []
    for entry in sorted(entries, key=lambda entry: -len(entry.people)):
        for group in groups:
            if len(entry.people & group[0].people) >= _LEAST_OVERLAP * len(entry.people | group[0].people):
                group.append(entry)
                break
        else:
            groups.append([entry])
    return groups


def _named(entries: Sequence[Entry]) -> list[Entry]:
    """Name entries by model and transform, and namesakes by the settings in which they differ."""
    namesakes = defaultdict(list)
    for entry in entries:
        namesakes[_name(entry.runs[0])].append(entry)
    named: dict[str, Entry] = {}
    for name, group in namesakes.items():
        for entry, detail in zip(group, _differences([entry.runs[0] for entry in group]), strict=True):
            full = f"{name}, {detail}" if detail else name
            full += f" #{len(named) + 1}" if full in named else ""
            named[full] = replace(entry, name=full)
    return list(named.values())


def _name(result: RunResult) -> str:
    search = result.config.get("choices", {}).get("search", "none")
    tuned = "" if search == "none" else f", {search} search"
    return str(result.config.get("name") or f"{result.info.model} ({result.info.transform}{tuned})")


def _differences(results: Sequence[RunResult]) -> list[str]:
    """Return for each run the first few settings that tell it from the others, a group's choice before single keys."""
    settings = [{**result.config.get("choices", {}), **_settings(result)} for result in results]
    telling: list[str] = []

    def kinds(keys: list[str]) -> int:
        return len({tuple(own.get(key) for key in keys) for own in settings})

    for key in dict.fromkeys(key for own in settings for key in own):
        if kinds([*telling, key]) > kinds(telling):
            telling.append(key)
    words = [[f"{key}={own[key]}" for key in telling if key in own] for own in settings]
    return [listing(own, most=3) if own else "" for own in words]
