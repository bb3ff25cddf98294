"""When each row of a table starts and how long it lasts."""

from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise, product

from pdeeg.base.errors import InputError
from pdeeg.data.sleep.clock import elapsed
from pdeeg.data.sleep.codes import Scoring, claims_a_stage, plain
from pdeeg.data.sleep.columns import are_bouts, counts_rows, is_clock, rises, values_of
from pdeeg.data.sleep.grid import Column, Grid
from pdeeg.data.sleep.headings import SECONDS, unit_of, unknown_unit
from pdeeg.data.sleep.hypnogram import DAY
from pdeeg.data.sleep.readings import Reading, Recorded, choose
from pdeeg.data.sleep.times import MISSING, read_times


@dataclass
class Timing:
    """Reads the times of a table. ``used`` and ``cautions`` fill as it does.

    Attributes
    ----------
    scoring
        The user's settings, with what the file itself states filled in.
    clock
        The time of day of the first row, where the rows have clock times.
    """

    grid: Grid
    stages: Column
    scoring: Scoring
    recorded: Recorded | None
    clock: float | None = None
    used: list[Column] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def read(self) -> Reading:
        start, length = self._columns()
        self.used = [column for column in (start, length) if column]
        if start and length:
            readings = self._of_two(start, length)
        elif lone := start or length:
            readings = [reading for means in self._meanings(lone) for reading in self._of_one(lone, means)]
        else:
            epoch, n_rows = self.scoring.epoch, len(self.grid.lines)
            readings = [self._reading([row * epoch for row in range(n_rows)], [epoch] * n_rows, {})]
        reading, cautions = choose(readings, self.scoring.epoch, self.recorded)
        self.cautions += cautions
        for column in self.used:
            is_open = len(self._units(column)) > 1 and unknown_unit(column.name)
            if is_open and not (self.recorded and reading.ends_with(self.recorded.duration, self.scoring.epoch)):
                raise InputError(f"The unit of column {column.name} is unknown. Set data.time_unit, or head it (s).")
        if start and self._units(start) == ["epochs"] and min(reading.onsets) > 0:
            self.cautions.append(f"Column {start.name} starts past 1. The recording's first epoch is taken to be 1.")
        return reading

    def _columns(self) -> tuple[Column | None, Column | None]:
        """Return the column of starts and that of durations or ends. Of several, take the most direct."""

        def directness(column: Column) -> tuple[bool, bool, bool]:
            is_counted = column.role == "epoch" or unit_of(column.name) in ("samples", "epochs")
            return is_counted, column.role in ("time", "end"), is_clock(column)

        starts = sorted(self.grid.find("onset", "time", "epoch"), key=directness)
        lengths = sorted(self.grid.find("duration", "end"), key=directness)
        lengths = [column for column in lengths if set(map(plain, set(column.cells))) - {*MISSING, "0"}]
        start, length = next(iter(starts), None), next(iter(lengths), None)
        if start and start.role == "epoch" and counts_rows(start) and min(values_of(start)) <= 1:
            if length and length.role == "duration":
                return None, length  # It only numbers the rows.
            if len(starts) > 1 and are_bouts(self.stages) and not counts_rows(starts[1]):
                return starts[1], length
        return start, length

    def _meanings(self, column: Column) -> list[str]:
        """Return what the only column of times may give for each row: its start, its end or its duration."""
        values = read_times(self.grid, column)
        if self.scoring.time_means:
            return [self.scoring.time_means]
        if column.role in ("onset", "end"):
            return ["start" if column.role == "onset" else "end"]
        only_rises = all(value < after for value, after in pairwise(values))
        if column.role == "duration":
            return ["duration", "end"] if only_rises and len(values) > 4 else ["duration"]
        if plain(column.name) == "epochs" and values[0] > 1 and not counts_rows(column):
            return ["duration"]
        if 0 in values or len(values) < 3 or counts_rows(column):
            return ["start"]
        if is_clock(column):
            return ["duration"] if are_bouts(self.stages) and not rises(column) and max(values) < DAY / 8 else ["start"]
        if not rises(column) and are_bouts(self.stages):
            return ["duration"]
        follows_stage = self.grid.columns.index(column) > self.grid.columns.index(self.stages)
        if follows_stage and are_bouts(self.stages) and not (column.role == "epoch" and values[0] == 1):
            return ["end", "start", "duration"] if len(values) < 5 else ["end", "start"]
        return ["start"]

    def _of_one(self, column: Column, means: str) -> list[Reading]:
        readings = []
        values = read_times(self.grid, column)
        for unit in self._units(column):
            if means == "start":
                onsets = self._onsets(column, unit)
                each_an_epoch = unit == "epochs" and counts_rows(column) and not are_bouts(self.stages)
                durations = [self.scoring.epoch if each_an_epoch else 0.0] * len(onsets)
            elif means == "duration":
                if empty := [
                    n for n, cell in zip(self.grid.lines, column.cells, strict=True) if plain(cell) in MISSING
                ]:
                    raise InputError(f"Line {empty[0]} has no duration, so later rows have no start. Fill it in.")
                durations = self._seconds(values, unit)
                onsets = [0.0, *accumulate(durations[:-1])]
            else:
                if is_clock(column) and values[0] > DAY / 8:
                    raise InputError(f"Column {column.name} says when rows end, and none when they start. Add one.")
                ends = self._seconds(values, unit)
                onsets = [0.0, *ends[:-1]]
                durations = [end - onset for onset, end in zip(onsets, ends, strict=True)]
            reading = self._reading(onsets, durations, {column.name: unit} if len(self._units(column)) > 1 else {})
            if len(self._meanings(column)) > 1:
                reading = replace(reading, settings=f"{reading.settings} data.time_means={means}".strip())
            readings.append(reading)
        return readings

    def _of_two(self, start: Column, length: Column) -> list[Reading]:
        readings = []
        starts, lengths = read_times(self.grid, start), read_times(self.grid, length)
        units = list(product(self._units(start), self._units(length)))
        if length.role == "end" or min(len(self._units(start)), len(self._units(length))) > 1:
            # Two columns share a unit, unless their rows join up only with different ones.
            shared = [(first, second) for first, second in units if first == second]
            steps = [after - value for value, after in pairwise(starts)]
            agree = 2 * sum(abs(a - b) <= 0.05 * a for a, b in zip(steps, lengths, strict=False)) >= len(steps)
            units = shared if shared and (length.role == "end" or agree or len(starts) < 4) else units
        for start_unit, length_unit in units:
            onsets = self._onsets(start, start_unit)
            if length.role == "duration":
                durations = self._seconds(lengths, length_unit)
            else:
                durations = self._until(starts, lengths, start_unit, length_unit)
            pairs = ((start, start_unit), (length, length_unit))
            readings.append(self._reading(onsets, durations, {c.name: u for c, u in pairs if len(self._units(c)) > 1}))
        return readings

    def _until(self, starts: list[float], ends: list[float], unit: str, end_unit: str) -> list[float]:
        """Return the seconds from each start to its end. In 1-4, 5-6 the end is included, and in 0-4, 4-6 it is not."""
        steps = [after - end for end, after in zip(ends, starts[1:], strict=False)]
        if unit == "epochs":
            is_included = 2 * steps.count(0) <= len(steps)
        else:
            is_included = unit not in ("min", "h") and 2 * steps.count(1) > len(steps)
        stops = self._seconds([end + is_included for end in ends], end_unit)
        durations = [stop - start for start, stop in zip(self._seconds(starts, unit), stops, strict=True)]
        return [duration % DAY for duration in durations] if unit == "clock" else durations

    def _reading(self, onsets: list[float], durations: list[float], assumed: dict[str, str]) -> Reading:
        units = list(dict.fromkeys(assumed.values()))
        settings = f"data.time_unit={units[0]}" if units else ""
        if len(units) > 1:
            settings = "the headings " + " and ".join(f"'{name} ({unit})'" for name, unit in assumed.items())
        rows = range(len(onsets))
        staged = [row for row in rows if self.stages.role != "event" or claims_a_stage(self.stages.cells[row])]
        return Reading(onsets, durations, settings, set(units) <= {"s"}, staged or rows)

    def _units(self, column: Column) -> list[str]:
        """Return the units that a column may be in."""
        stated = "epochs" if column.role == "epoch" else unit_of(column.name)
        if is_clock(column):
            return ["clock"]
        if ":" in column.cells[0]:  # Two parts, as in 02:30.
            return {"mm:ss": ["s"], "hh:mm": ["min"], "h:mm": ["min"]}.get(stated, ["s", "min"])
        given = self.scoring.time_unit
        if stated == "samples" and given and given.endswith("Hz"):
            return [given]
        if stated in (*SECONDS, "epochs", "samples"):
            return [stated]
        if given:
            return [given]
        return [*SECONDS, "epochs", *(["samples"] if self.recorded and self.recorded.sfreq not in (None, 1000) else [])]

    def _seconds(self, values: list[float], unit: str) -> list[float]:
        epoch = self.scoring.epoch
        if unit == "samples":
            if not (self.recorded and self.recorded.sfreq):
                raise InputError("Its times are in samples. Give their rate, as in data.time_unit=256Hz.")
            return [value / self.recorded.sfreq for value in values]
        if unit.endswith("Hz"):
            return [value / float(unit.removesuffix("Hz")) for value in values]
        seconds = [value * {**SECONDS, "epochs": epoch, "clock": 1.0}[unit] for value in values]
        if unit == "h" and all(abs(second) < 1e9 for second in seconds):  # 0.033 h is four epochs, rounded.
            rounded = [epoch * round(second / epoch) for second in seconds]
            return rounded if all(abs(a - b) < 2 for a, b in zip(seconds, rounded, strict=True)) else seconds
        return seconds

    def _onsets(self, column: Column, unit: str) -> list[float]:
        values = read_times(self.grid, column)
        if unit == "clock":
            if any(12 * 3600 <= a < 13 * 3600 and 3600 <= b < 2 * 3600 for a, b in pairwise(values)):
                raise InputError(f"Column {column.name} goes from 12 to 1 o'clock. Add AM and PM, or count 24 hours.")
            onsets, self.clock = elapsed(values)
            return onsets
        first = min(1.0, *values) if unit == "epochs" else 0.0
        return self._seconds([value - first for value in values], unit)
