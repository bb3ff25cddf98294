"""The metric by which an audit judges, as its sentences and figures need it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pdeeg.targets import Classes, Target


@dataclass(frozen=True)
class Measure:
    """A metric's ``key`` in ``audit.json``, its name, its value without signal, and its range."""

    key: str
    title: str
    chance: float
    low: float = 0.0
    high: float = 1.0
    percent: bool = False

    def text(self, value: float | None) -> str:
        return "n/a" if value is None else format(value, ".0%" if self.percent else "z.2f")

    def ends(self, row: Mapping[str, Any]) -> list[float]:
        """Return a row's interval; the whole range if it has none."""
        return row[f"{self.key}_ci"] or [self.low, self.high]

    def with_ends(self, row: Mapping[str, Any]) -> str:
        low, high = self.ends(row)
        return f"{self.text(row[self.key])} (95% interval {self.text(low)} to {self.text(high)})"

    @property
    def heading(self) -> str:
        return self.title[0].upper() + self.title[1:]


def main_measure(target: Target) -> Measure:
    metric = target.metrics[target.main]
    return Measure(target.main, metric.title, metric.chance or 0.0, metric.low, metric.high)


def accuracy(chance: float) -> Measure:
    return Measure("balanced_accuracy", "balanced accuracy", chance, percent=True)


def window_measure(target: Target) -> Measure:
    """Return what splits are compared by. Papers that split windows quote an accuracy, where there is one."""
    return accuracy(1 / len(target.classes)) if target.classes else main_measure(target)


AUC = main_measure(Classes())
