"""Testing on a site, or a whole cohort, that gave nobody to training."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.errors import InputError, listing
from pdeeg.data.text import fold
from pdeeg.evaluate.splits import Split, Splitter
from pdeeg.targets.classes import head_count

_HOW = "Give every recording a value in a column named site, or join cohorts with data=pooled."


@dataclass(frozen=True, kw_only=True)
class LeaveSiteOut(Splitter):
    """One fold for each site; or one in all, which tests ``test_sites`` and trains on the rest."""

    test_sites: list[str] | str | None = None

    def check(self, table: pd.DataFrame) -> None:
        if "site" not in table:
            return
        for name, tested in self._tested(table).items():
            if absent := sorted(set(table["label"]) - set(table["label"][~tested])):
                raise InputError(
                    f"Without {name}, nobody of class {listing(absent)} is left to train on (people left: "
                    f"{head_count(table[~tested])}). Choose other cv.test_sites, or add a site that has that class."
                )

    def split(self, table: pd.DataFrame, seed: int) -> Iterator[Split]:
        for tested in self._tested(table).values():
            yield 0, np.flatnonzero(~tested), np.flatnonzero(tested)

    def _tested(self, table: pd.DataFrame) -> dict[str, NDArray[np.bool_]]:
        """Return, by its name, the rows that each fold tests."""
        sites = _checked_sites(table)
        names = table["site"].groupby(sites).first().tolist()
        if self.test_sites is None:
            return {name: (sites == fold(name)).to_numpy() for name in names}
        wanted = [self.test_sites] if isinstance(self.test_sites, str) else self.test_sites
        # A pooled cohort may have sites of its own. Its name is then found only in its people's ids.
        found = [
            (sites == fold(name)) if fold(name) in set(sites) else table["subject"].str.startswith(f"{name}:")
            for name in wanted
        ]
        unknown = [name for name, rows in zip(wanted, found, strict=True) if not rows.any()]
        if unknown or not wanted:
            raise InputError(
                f"cv.test_sites names no site with people: {listing(unknown)}. Choose from: {listing(names)}."
            )
        tested = np.any(found, axis=0)
        if tested.all():
            raise InputError(f"cv.test_sites has every site ({listing(names)}). Leave one out of it, to train on.")
        return {listing(wanted): tested}


def _checked_sites(table: pd.DataFrame) -> pd.Series:
    """Return each row's site, in one spelling."""
    sites = table["site"].map({name: fold(name) for name in table["site"].unique()})
    if (sites == "").all():
        raise InputError(f"cv=leave_site_out needs two or more sites, and this cohort names none. {_HOW}")
    if len(nowhere := table["subject"][sites == ""].unique()):
        raise InputError(f"cv=leave_site_out needs everyone's site, and {listing(nowhere, 10)} have none. {_HOW}")
    if sites.nunique() < 2:
        raise InputError(
            f"cv=leave_site_out needs two or more sites, and everyone is at {table['site'].iloc[0]}. {_HOW}"
        )
    if len(moved := table[sites.groupby(table["subject"]).transform("nunique") > 1]):
        where = [f"{who} ({listing(rows.unique())})" for who, rows in moved.groupby("subject")["site"]]
        raise InputError(
            f"Some people are at several sites, and would be in both training and test: {listing(where, 10)}. "
            "Keep each at one site, give different people different ids, or use cv=subject_kfold."
        )
    return sites
