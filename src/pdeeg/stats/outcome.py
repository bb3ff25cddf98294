"""One cluster test in a report: its sentence, its tables and its figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pdeeg.base.console import say
from pdeeg.base.tables import write_csv
from pdeeg.recipes.context import StudyContext
from pdeeg.report.page import Plot, Section
from pdeeg.stats.clusters import Clusters
from pdeeg.stats.figures import holo_figure, is_holo, maps_figure

_SHOWN_CLUSTERS = 3
_MAPS = "Effect size, nose up. A white dot is a channel with a feature in a significant cluster."
_CELLS = "A head for each band of carrier and of AM, nose up. A white dot is a channel in a significant cluster."
_HOLO = "Averaged over channels. A dot grows with the share of channels at which its cell is in a significant cluster."


@dataclass(frozen=True, eq=False)
class Outcome:
    """A finished test. ``who`` says what was tested in how many people, and ``spectra`` are its groups' flat means."""

    name: str
    who: str
    found: Clusters
    spectra: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)

    @property
    def lowest_p(self) -> float:
        return float(self.found.p.min(initial=1.0))

    @property
    def n_significant(self) -> int:
        return int((self.found.p < self.found.alpha).sum())

    @property
    def summary(self) -> str:
        if not len(self.found.p):
            return f"{self.name} ({self.who}): no cluster forms."
        return (
            f"{self.name} ({self.who}): {self.n_significant} of {len(self.found.p)} clusters have "
            f"p < {self.found.alpha:g}; the lowest p is {self.lowest_p:.2g}."
        )

    def record(self, lab: StudyContext, features: pd.DataFrame, section: Section | None) -> None:
        """Tell the terminal, and write the clusters and ``features`` as tables. A ``section`` also shows them."""
        say(self.summary)
        found, table = self.found, self.found.table()
        cluster = pd.Series(pd.NA, range(found.t.size), "Int64")
        for number, members in enumerate(found.members, 1):
            cluster[members] = number
        each = features.assign(t=found.t.ravel(), **{found.measure: found.effect.ravel()}, cluster=cluster)
        path = lab.table_path(f"clusters_{self.name}")
        write_csv(path, table)
        write_csv(path.with_name(path.name.replace("clusters", "features", 1)), each.dropna(subset="t"))
        if section is None:
            return
        section.text(self.summary)
        if len(table):
            shown = table.head(max(self.n_significant, _SHOWN_CLUSTERS))
            shown = shown.assign(p=shown["p"].map(p_text))
            section.table(shown, f"Heaviest of tables/{path.name}", digits=2, name=f"heaviest {path.stem}")
        if figure := maps_figure(found, self.name, lab.marks):
            section.plots([Plot(figure, _CELLS if is_holo(found.axes) else _MAPS, wide=True, name=self.name)])
        if is_holo(found.axes):
            spectra = {label: values.reshape(found.t.shape) for label, values in self.spectra.items()}
            figure = holo_figure(found, self.name, spectra, lab.marks)
            section.plots([Plot(figure, f"{self.name}. {_HOLO}", wide=bool(spectra), name=f"{self.name} spectrum")])


def p_text(p: float) -> str:
    return "<0.0001" if p < 1e-4 else f"{p:.2g}"
