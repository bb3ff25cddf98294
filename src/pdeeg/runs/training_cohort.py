"""What a model keeps of its training cohort, to compare another with it. It holds no id, and no row with its label."""

from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from pydantic import TypeAdapter, ValidationError

from pdeeg.base.errors import InputError, listing
from pdeeg.base.files import read_stamped, write_json
from pdeeg.covariates.columns import spelled
from pdeeg.data.cohort import Cohort
from pdeeg.data.demographics import numbers
from pdeeg.data.features.names import column_key
from pdeeg.data.features.table import MOST_COLUMNS, Row
from pdeeg.data.readers import EegFile
from pdeeg.data.text import match
from pdeeg.runs.export import mean_rows
from pdeeg.transforms.features import Features

FORMAT = 1
FILE = "cohort.json"

_SAMPLED_COLUMNS = 64


@dataclass(frozen=True)
class TrainingCohort:
    """A summary of a cohort.

    Attributes
    ----------
    labels, facts
        Everyone's label, sorted, and what `cohort_facts` gives.
    columns
        The mean and SD over people of each feature that varies, by its name.
    sampled, rows, owners
        Up to 64 of those features, each recording's values for them in SDs from the mean, and a number for its
        person. By these a training person is known under another id.
    """

    labels: list[str]
    facts: dict[str, str]
    columns: dict[str, tuple[float, float]]
    sampled: list[str]
    rows: list[list[float | None]]
    owners: list[int]

    @classmethod
    def of(cls, cohort: Cohort, X: Features) -> Self:
        table = recording_rows(X)
        people = table.groupby(level=0).mean()
        mean, spread = people.mean(), people.std()
        varying = sorted(spread.index[spread > 1e-9 * mean.abs()], key=column_key)
        # At random, since a regular step could meet the same measure in every channel.
        sampled = [varying[at] for at in np.sort(np.random.default_rng(0).permutation(len(varying))[:_SAMPLED_COLUMNS])]
        rows = ((table[sampled] - mean[sampled]) / spread[sampled]).round(4).sort_values(sampled[:1])
        return cls(
            labels=sorted(X.table.drop_duplicates(["subject", "label"])["label"]),
            facts=cohort_facts(cohort),
            columns={name: (float(mean[name]), float(spread[name])) for name in varying},
            sampled=sampled,
            rows=rows.astype(object).where(rows.notna(), None).to_numpy().tolist(),
            owners=pd.factorize(rows.index)[0].tolist(),
        )

    def write(self, folder: Path) -> None:
        write_json(folder / FILE, {"format": FORMAT, **asdict(self)})

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """Return None for a model that was stored without one."""
        if not (path := folder / FILE).exists():
            return None
        try:
            return TypeAdapter(cls).validate_python(read_stamped(path, FORMAT))
        except ValidationError as error:
            raise InputError(f"{path} is damaged: a value is missing or invalid. Train the model again.") from error


def recording_rows(X: Features) -> pd.DataFrame:
    """Return each recording's features as ``pdeeg features`` names them, indexed by person. Images give none."""
    if X.origin is None and [axis.name for axis in X.axes] == ["feature"]:
        return pd.DataFrame(X.load(), X.table["subject"], list(X.axes[0].values))
    if np.prod(X.shape[1:]) > MOST_COLUMNS // 4 or (X.table["channel"] != "").any():
        return pd.DataFrame()
    keys, values, _ = mean_rows(X)
    return values.set_axis(keys.iloc[:, 0]).replace([np.inf, -np.inf], np.nan)


def cohort_facts(cohort: Cohort) -> dict[str, str]:
    """Describe the people's age and sex, and the equipment as far as the files state it."""
    people, facts = cohort.participants, {}
    if (column := match("age", people)) and (
        ages := numbers(people[column].map(lambda t: spelled("age", t)))
    ) is not None:
        facts["Age, mean (SD)"] = f"{ages.mean():.1f} ({ages.std():.1f})"
    if column := match("sex", people) or match("gender", people):
        facts["Sex"] = _counted([spelled("sex", text).upper() for text in people[column]])
    facts["Sites"] = _counted(list({source.subject: source.site for source in cohort.sources}.values()))
    if isinstance(first := cohort.sources[0], Row):
        cleaning = (first.sidecar.made or {}).get("cleaning", {})
        facts["Rate, Hz"] = f"{cleaning['sfreq']:g}, as analysed" if "sfreq" in cleaning else ""
        facts["Channels"] = f"{len(cleaning['channels'])}, as analysed" if "channels" in cleaning else ""
    else:
        files = [EegFile(source.path, source.not_eeg) for source in cohort.sources]
        facts["Rate, Hz"] = _counted([f"{file.sfreq:g}" for file in files])
        facts["Channels"] = _counted([str(len(file.channels)) for file in files])
        facts["Stated reference"] = _counted(["/".join(sorted(set(f.references.values()) - {""})) for f in files])
        facts["Mains, Hz"] = _counted([f"{source.line_freq:g}" for source in cohort.sources if source.line_freq])
        facts["Median length, s"] = f"{np.median([file.duration for file in files]):.0f}"
    return {name: text for name, text in facts.items() if text}


def _counted(values: list[str]) -> str:
    counts = Counter(filter(None, values))
    return listing((f"{value} ({count})" for value, count in counts.most_common()), 8) if counts else ""
