"""From the labels that any format holds to a hypnogram."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from pdeeg.base.errors import InputError, Notice, listing
from pdeeg.data.cohort import Span
from pdeeg.data.sleep.codes import CONVENTIONS, UNSCORED, Scoring, claims_a_stage, code_of, number, stage_of
from pdeeg.data.sleep.hypnogram import DAY, Hypnogram

MAX_DAYS = 31
_LONGEST_EPOCH = 60.0
_SHORTEST_CODED = 10.0  # A numbered event that is briefer than this is a trigger.


class NoStagesError(InputError):
    """The file holds no sleep stages, as opposed to stages that cannot be read."""

    def __init__(self, message: str = "No sleep stages were found. Name a hypnogram instead.") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Scored:
    """What a file says.

    Attributes
    ----------
    marks
        Its labels, in ``condition``. One with no duration lasts until the next.
    codes
        The meaning of its codes, where it states one.
    mixed
        Whether other events, such as arousals, stand between the stages.
    """

    marks: Sequence[Span]
    clock: float | None = None
    codes: Mapping[str, str] = field(default_factory=dict)
    mixed: bool = False
    cautions: Sequence[str] = ()

    def hypnogram(self, scoring: Scoring, name: str) -> Hypnogram:
        given = scoring.mapping()
        codes = given or self.codes
        marks = self._stage_marks(codes) if self.mixed else self.marks
        counts = Counter(mark.condition for mark in marks)
        codes = codes or _evident_codes(counts)
        stages = {label: codes.get(code_of(label), stage_of(label) if label else UNSCORED) for label in counts}
        if not any(stages.values()):
            if codes and counts:
                raise InputError(f"None of its labels is a stage: {tally(counts)}. Check data.stage_codes.")
            raise NoStagesError
        cautions = list(self.cautions)
        others = Counter(mark.condition for mark in self.marks if mark.condition not in counts)
        if others and not all(mark.duration for mark in marks):
            cautions.append(f"These events are not taken for changes of stage: {tally(others)}.")
        marks = _with_durations(sorted(marks, key=lambda mark: mark.onset), scoring.epoch, cautions)
        if not all(mark.duration >= 0 and abs(mark.onset) + mark.duration < MAX_DAYS * DAY for mark in marks):
            raise InputError(f"It has a negative duration or a time beyond {MAX_DAYS} days. Give times in seconds.")

        notices = []
        if unknown := {label: count for label, count in counts.items() if stages[label] is None}:
            seconds = sum(mark.duration for mark in marks if mark.condition in unknown)
            message = f"{name}: {seconds:.0f} s have unknown codes and count as unscored: {tally(unknown)}."
            notices.append(Notice("unknown_stage", f"{message} Map them in data.stage_codes."))
        if changed := [c for c in counts if given and self.codes.get(code_of(c), stages[c]) != stages[c]]:
            message = f"{name}: data.stage_codes overrides the file's own meaning of {listing(changed, most=12)}."
            notices.append(Notice("hypnogram_format", message))
        if given == CONVENTIONS["rk"] and "4" in map(code_of, counts) and "REM" not in stages.values():
            message = f"{name}: under data.stage_codes=rk, 4 is N3 and the night has no REM. If 4 is REM, use yasa."
            notices.append(Notice("hypnogram_format", message))
        cautions += _gaps(marks)
        notices += [Notice("hypnogram_format", f"{name}: {caution}") for caution in cautions]
        epochs = (Span(mark.onset, mark.duration, stage=stages[mark.condition] or UNSCORED) for mark in marks)
        return Hypnogram.of(epochs, self.clock, notices)

    def _stage_marks(self, codes: Mapping[str, str]) -> list[Span]:
        named = [mark for mark in self.marks if claims_a_stage(mark.condition)]
        others = [mark for mark in self.marks if not claims_a_stage(mark.condition)]
        if not (staged := [mark for mark in named if stage_of(mark.condition)]):
            return named + [mark for mark in others if _is_code(mark, codes)]
        # An event that takes the place of an epoch is a stage, though perhaps under an unknown name.
        epoch = Counter(mark.duration for mark in staged).most_common(1)[0][0]
        taken = {mark.onset for mark in named}
        return named + [
            mark
            for mark in others
            if mark.duration >= _SHORTEST_CODED
            and mark.onset not in taken
            and (_is_code(mark, codes) or (mark.duration == epoch and (mark.onset - staged[0].onset) % epoch == 0))
        ]


def _is_code(mark: Span, codes: Mapping[str, str]) -> bool:
    lasting_number = number(mark.condition) is not None and mark.duration >= _SHORTEST_CODED
    return code_of(mark.condition) in codes or lasting_number


def tally(counts: Mapping[str, int]) -> str:
    return listing((f"{label[:30]} ({count} times)" for label, count in sorted(counts.items())), most=12)


def ask_for_codes(labels: Iterable[str]) -> str:
    return (
        f"Its stages are numbers, and it does not say what they mean: {tally(Counter(labels))}. Labs differ (4 can be "
        "REM or N3), so set data.stage_codes to yasa (0 W, 1-3 N1-N3, 4 REM), to rk (0 W, 1-2 N1-N2, 3-4 N3, 5 REM), "
        "or to a mapping such as {1:N3,2:N2,3:N1,4:REM,5:W}."
    )


def _evident_codes(counts: Counter[str]) -> Mapping[str, str]:
    """Numbers need no key only where wake and REM have names, as in W, 1, 2, 3, 4, R."""
    numbers = Counter({label: count for label, count in counts.items() if number(label) is not None})
    if {"W", "REM"} <= set(map(stage_of, counts)):
        return {} if "N2" in map(stage_of, counts) else {code: CONVENTIONS["rk"][code] for code in "1234"}
    if numbers and not {"N1", "N2", "N3"} & set(map(stage_of, counts)):
        raise InputError(ask_for_codes(numbers.elements()))
    return {}


def _gaps(marks: Sequence[Span]) -> list[str]:
    covered = accumulate((mark.end for mark in marks), max)
    gaps = [(end, after.onset - end) for end, after in zip(covered, marks[1:], strict=False) if after.onset - end > 1]
    if not gaps:
        return []
    places = listing((f"{length:.0f} s from {onset:.0f} s" for onset, length in gaps), most=5)
    return [f"It has gaps, which count as unscored: {places}."]


def _with_durations(marks: Sequence[Span], epoch: float, cautions: list[str]) -> Sequence[Span]:
    """Give marks that have no duration that of an epoch, or of the time until the next change."""
    if all(mark.duration for mark in marks):
        return marks
    gaps = [after.onset - mark.onset for mark, after in pairwise(marks)]
    repeats = [mark.condition == after.condition for mark, after in pairwise(marks)]
    step, count = Counter(round(gap, 3) for gap in gaps).most_common(1)[0] if gaps else (epoch, 0)
    if 0 < step <= max(_LONGEST_EPOCH, epoch) and (count == len(gaps) or (count > len(gaps) / 2 and any(repeats[:-1]))):
        lengths = [*(min(gap, step) for gap in gaps), step]  # A row for each epoch: a missing row is unscored.
    else:
        lengths = [*gaps, 0.0 if repeats[-1] else epoch]  # A last row that changes nothing ends the night.
        if not repeats[-1] and not marks[-1].duration:
            cautions.append(f"It does not say when its last stage, {marks[-1].condition}, ends. It is given one epoch.")
    return [replace(mark, duration=mark.duration or length) for mark, length in zip(marks, lengths, strict=True)]
