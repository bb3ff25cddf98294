"""An analysis in a few plain sentences, from what ``analysis.json`` holds."""

from collections.abc import Mapping, Sequence
from typing import Any

from pdeeg.audit import verdicts
from pdeeg.audit.baselines import TOGETHER
from pdeeg.audit.measure import Measure
from pdeeg.audit.permutation import DECISIVE
from pdeeg.base.errors import listing
from pdeeg.data.confounds import ALPHA
from pdeeg.data.text import fold

Found = Mapping[str, Any]

# Warnings that the verdict puts in its own words
_SAID = ("confound", "mixed_diagnoses", "simulated_data", "small_cohort")


def main_role(found: Found) -> str | None:
    """Name the run that the verdict is about: the model whatever it scores, and the baseline only if it failed."""
    return next((role for role in ("model", "baseline") if role in found), None)


def verdict(found: Found, measure: Measure, marks: Sequence[str] = ()) -> list[str]:
    """Return short paragraphs: the score, whether it beats chance and age, and what may be wrong."""
    said = [f"{' and '.join(marks).capitalize()}: these figures say nothing about real patients."] if marks else []
    if (role := main_role(found)) is None:
        said.append("No model could be scored, so there is no verdict.")
    else:
        said += [_score(found, role, measure), _chance(found, role, measure), _age(found, role, measure)]
        said += [_site(found, measure), _doubts(found, role, measure)]
    if found["failed"]:
        said.append(f"This report is incomplete. These parts failed: {'; '.join(map(str.lower, found['failed']))}.")
    return [paragraph for paragraph in said if paragraph]


def _score(found: Found, role: str, measure: Measure) -> str:
    main = found[role]
    unseen = "at sites that it never saw" if main["cv"] == "leave_site_out" else "whom it never saw"
    said = (
        f"For {found['task']}, {main['name']} scores {measure.title} {measure.with_ends(main)} in "
        f"{main['n_subjects']} people {unseen}."
    )
    if role == "baseline":
        return f"The model failed, so this verdict is about the baseline. {said}"
    if not (baseline := found.get("baseline")):
        return said
    said += f" {_capital(baseline['name'])} scores {measure.with_ends(baseline)}"
    if comparison := found.get("comparison"):
        said += f"; the model {verdicts.lead(main, comparison, measure)}"
    if baseline[measure.key] > main[measure.key]:
        said += ". The verdict stays with the model, which was fixed beforehand: the better of two scores is too high"
    return f"{said}."


def _chance(found: Found, role: str, measure: Measure) -> str:
    """Judge by the interval, and by the permutation test too if it refitted this very model often enough."""
    above, test = measure.ends(found[role])[0] > measure.chance, found.get("permutation")
    where = f"its interval {'lies above' if above else 'does not lie above'} {measure.chance:g}"
    plain = f"The {role} {'beats' if above else 'is not shown to beat'} chance: {where}."
    if not test:
        return plain
    count, passed = len(test["null"]), test["p"] <= ALPHA
    if count < DECISIVE:
        return f"{plain} The {count} permutations of the {found['permuted']} are too few to decide."
    outcome = f"p = {test['p']:.2g} in {count} permutations of the labels"
    if found["permuted"] == role:
        if passed == above:
            return f"{plain} Refitting it gives {outcome}."
        return f"Whether the {role} beats chance is unclear: {where}, but refitting it gives {outcome}."
    said = f"{plain} Only the {found['permuted']} was refitted, and it has {outcome}."
    return said + " The two disagree; analyze.permuted=model tests the model itself." * (passed != above)


def _age(found: Found, role: str, measure: Measure) -> str:
    """Set the model against age, and against the best guess without EEG if that is another."""
    if "baselines" not in found:
        return ""
    main, rows = found[role], found["baselines"]
    age = next((row for row in rows if row["from"] == "age"), None)
    if age:
        said = f"Age alone scores {measure.text(age[measure.key])}; the {role} {verdicts.lead(main, age, measure)}."
    else:
        said = "Age is unknown or the same for everyone, so it was not tested."
    if (best := max(rows, key=lambda row: row[measure.key], default=age)) and best is not age:
        others = listing(row["from"] for row in rows if row["from"] != TOGETHER)
        source = f"{others} together" if best["from"] == TOGETHER else best["from"]
        said += (
            f" The best score without EEG is {measure.text(best[measure.key])}, from {source}; the {role} "
            f"{verdicts.lead(main, best, measure)}."
        )
    return said


def _site(found: Found, measure: Measure) -> str:
    if not (own := found.get("new_site")) or own[measure.key] is None:
        return ""
    outcome = "beats chance" if measure.ends(own)[0] > measure.chance else "is not shown to beat chance"
    return f"At a site left out of training it scores {measure.with_ends(own)}, which {outcome} ({own['over']})."


def _doubts(found: Found, role: str, measure: Measure) -> str:
    main, codes = found[role], [warning["code"] for warning in found["warnings"]]
    removed = {"sex" if fold(name) == "gender" else fold(name) for name in found["covariates"]["remove"]}
    doubts = [
        f"{_capital(row['trait'])} differs with the label, so the score may come from {row['trait']}"
        + (f" ('covariates.remove=[{row['trait']}]' takes it out)." if row["trait"] in ("age", "sex") else ".")
        for row in found.get("associations", [])
        if row["confounds"] and row["trait"] not in removed
    ]
    if found.get("recording"):
        doubts += verdicts.recording(found["recording"])
    if added := found["covariates"]["add"]:
        doubts.append(f"The {role} also sees {listing(added)}, so beating chance does not show that the EEG helps.")
    if within := main.get("within"):
        each = [
            f"{measure.with_ends(row)} in {name}" for name, row in within.items() if row.get(measure.key) is not None
        ]
        doubts.append(f"The cohort mixes {listing(within)}, and telling them apart is enough to score.")
        doubts += [f"Within a diagnosis, {measure.title} is {listing(each)}."] * bool(each)
    if "new_site" in found and found["new_site"] is None:
        doubts.append("The sites do not allow leaving one out, so the score may not hold at another.")
    elif "sites" not in main:
        doubts.append("No second site was tested, so the score may not hold at another.")
    if "small_cohort" in codes:
        doubts.append("The cohort is small, so read the intervals.")
    if others := list(dict.fromkeys(code.replace("_", " ") for code in codes if code not in _SAID)):
        doubts.append(f"See also the warnings: {listing(others)}.")
    return f"What may be wrong: {' '.join(doubts)}" if doubts else ""


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
