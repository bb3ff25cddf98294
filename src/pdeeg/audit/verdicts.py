"""An audit's numbers in plain sentences. Each function takes one part of ``audit.json``, and the metric it holds."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pdeeg.audit.baselines import TOGETHER
from pdeeg.audit.measure import AUC, Measure, accuracy
from pdeeg.audit.permutation import DECISIVE
from pdeeg.base.errors import listing
from pdeeg.data.confounds import ALPHA

Part = Mapping[str, Any]

_GAP = 0.05  # A difference between splits that is worth a sentence.
_GAIN = 0.02  # The same along the learning curve.
# What still gives away labels that were permuted in each way.
_RECOGNISED = {"between people": "people", "within people": "recordings", "within sites": "people or sites"}


def leakage(splits: Part, chance: float, scheme: str, measure: Measure | None = None) -> str:
    if "window" not in splits["true"]:
        return "Each person has one row, so no split can put a person on both sides, and none by window was tried."
    measure = measure or accuracy(chance)
    leaky, sound = (splits["shuffled"][split]["window"] for split in ("window", "person"))
    score, other, text = leaky[measure.key], sound[measure.key], measure.text
    given = [splits["true"][split]["window"][measure.key] for split in ("window", "person")]
    start = (
        f"The window split scores {text(score)} on shuffled labels "
        f"({measure.title} per window; chance is {text(chance)})"
    )
    end = f"On the labels as given it scores {text(given[0])}, and the person split {text(given[1])}."
    if measure.ends(leaky)[0] <= chance or score < chance + _GAP:
        return f"{start}, which is not clearly above chance. {end}"
    if other is not None and score < other + _GAP:
        return (
            f"{start}, but the person split scores {text(other)} on them, so this shuffle cannot tell them apart. {end}"
        )
    return f"{start}, so it measures the identity of {_RECOGNISED[scheme]}. {end}"


def chance(test: Part, measure: Measure = AUC) -> str:
    start = (
        f"On people it never saw, the model has {'an ' * (measure == AUC)}{measure.title} of {measure.with_ends(test)}"
    )
    facts = refit_facts(test, measure)
    if test["p"] <= ALPHA:
        return f"{start}, which is better than chance: {facts}."
    if advice := _too_few(test, measure):
        return f"{start}; {facts}. {advice}"
    return f"{start}, which is not shown to be better than chance: {facts}."


def beyond_diagnosis(test: Part, measure: Measure) -> str:
    """Judge the permutations within diagnoses, which leave each diagnosis its own level of scores."""
    start = f"The cohort mixes {listing(test['diagnoses'])}, and {refit_facts(test, measure)}."
    if test["p"] <= ALPHA:
        outcome = "The model therefore knows more of the score than the diagnosis gives away."
    else:
        outcome = (
            _too_few(test, measure) or "The model is therefore not shown to do more than tell the diagnoses apart."
        )
    each = [
        f"{measure.with_ends(row)} within {name}"
        for name, row in test["diagnoses"].items()
        if row[measure.key] is not None
    ]
    return f"{start} {outcome}" + f" {measure.heading} is {listing(each)}." * bool(each)


def added_columns(names: Sequence[str]) -> str:
    return (
        f"The model also sees {listing(names)}. Permuting the labels cuts their tie to these too, so beating chance "
        "does not show that the EEG helps."
    )


def confounds(
    model: Part, associations: Sequence[Part], baselines: Sequence[Part], measure: Measure = AUC
) -> list[str]:
    if not baselines:
        return ["Age, sex, site and recording length are unknown or the same for everyone, so none was tested."]
    said = [
        f"{row['trait'].capitalize()} alone predicts the label "
        f"({measure.title} {row[measure.key]:.2f}, corrected p = {row['p']:.2g})."
        for row in associations
        if row["confounds"]
    ]
    tested = listing(row["from"] for row in baselines if row["from"] != TOGETHER)
    best = max(baselines, key=lambda row: row[measure.key])
    name = "all of them together" if best["from"] == TOGETHER else f"{best['from']} alone"
    return [
        *said,
        f"Without EEG ({tested}), the best cross-validated {measure.title} is {best[measure.key]:.2f}, from {name}; "
        f"the EEG model {lead(model, best, measure)}.",
    ]


def beats(model: Part, other: Part, measure: Measure) -> bool:
    """Whether the model's ``lead`` over another is clear. Chance itself beats a baseline that fell below it."""
    return bool(other["lead_ci"]) and other["lead_ci"][0] > 0 and measure.ends(model)[0] > measure.chance


def lead(model: Part, other: Part, measure: Measure) -> str:
    """Say whether the model beats another, as the end of a sentence."""
    low, high = other["lead_ci"] or (measure.low - measure.high, measure.high - measure.low)
    outcome = (
        "beats that" if beats(model, other, measure) else "does worse" if high < 0 else "is not shown to beat that"
    )
    return f"{outcome} (difference {other['lead']:+.2f}, 95% interval {low:+.2f} to {high:+.2f})"


def recording(found: Sequence[Part] | None) -> list[str]:
    if found is None:
        return []
    if not found:
        return ["No trait of the recordings, such as their reference, filters, noise or muscle, predicts the label."]
    traits = "; ".join(row["title"] for row in found)
    return [f"How the files were recorded predicts the label, so the score may not come from the brain: {traits}."]


def groups(rows: Sequence[Part], measure: Measure = AUC) -> list[str]:
    said = []
    if scored := [row for row in rows if row[measure.key] is not None]:
        worst = min(scored, key=lambda row: row[measure.key])
        said.append(
            f"The lowest {measure.title} within a sex or site is {measure.with_ends(worst)}, for {worst['group']}."
        )
        if unclear := [row["group"] for row in scored if measure.ends(row)[0] <= measure.chance]:
            said.append(f"The model is not shown to work within {listing(unclear, 6)}.")
    if lacking := [row["group"] for row in rows if row[measure.key] is None]:
        why = "a class is missing" if measure == AUC else "people are too few or too alike"
        said.append(f"No {measure.title} can be given within {listing(lacking, 6)}, where {why}.")
    return [" ".join(said)] if said else []


def calibration(found: Part | None) -> str:
    if found is None:
        return (
            "Calibration was not tested: the model ranks people by risk, and gives no probability of the event by a "
            "given time."
        )
    if "slope" in found:
        return _slope(found)
    low, high = found["overconfidence_ci"] or (-1, 1)
    outcome = "overconfident" if low > 0 else "underconfident" if high < 0 else "not clearly over- or underconfident"
    return (
        f"Its probabilities are {outcome}: it is {found['confidence']:.0%} sure on average, and right for "
        f"{found['right']:.0%} of people (Brier score {found['brier']:.2f}; "
        f"even odds score {found['brier_even_odds']:.2f})."
    )


def learning(points: Sequence[Part], measure: Measure = AUC) -> str:
    means = pd.DataFrame(points).groupby("n_train")[measure.key].mean()
    if len(means) < 2:
        return "There are too few people for a learning curve."
    most = means.index[-1]
    half = min(means.index[:-1], key=lambda n: abs(n - most / 2))
    rising = means[most] - means[half] >= _GAIN and means[most] > measure.chance
    outcome = "more people may raise it" if rising else "this cohort shows no clear gain from more people"
    return (
        f"{'The ' * (measure == AUC)}{measure.title} is {means[half]:.2f} with {half:.0f} people to train on and "
        f"{means[most]:.2f} with {most:.0f}, so {outcome}."
    )


def _slope(found: Part) -> str:
    if found["slope_ci"] is None:
        return "It predicts the training mean for everyone, so there is no calibration slope."
    low, high = found["slope_ci"]
    if high < 1:
        outcome = "spread more widely than the scores bear out"
    else:
        outcome = "stay too close to the mean" if low > 1 else "are not clearly too extreme or too cautious"
    return (
        f"Its predictions {outcome}: one more predicted point goes with {found['slope']:.2f} observed (95% interval "
        f"{low:.2f} to {high:.2f}; ideally 1). On average they are {abs(found['bias']):.2g} too "
        f"{'high' if found['bias'] > 0 else 'low'}."
    )


def refit_facts(test: Part, measure: Measure) -> str:
    return (
        f"{_reached(test, measure)} of {len(test['null'])} refits on labels permuted {test['scheme']} reach "
        f"{measure.text(test[measure.key])} (their mean is {test['null_mean']:z.2f}; p = {test['p']:.2g}, and the "
        f"smallest possible is {test['smallest_p']:.2g})"
    )


def _too_few(test: Part, measure: Measure) -> str:
    if len(test["null"]) < DECISIVE and (1 + _reached(test, measure)) / (1 + DECISIVE) <= ALPHA:
        return f"That is too few to decide: add audit.permutations={DECISIVE} or more."
    return ""


def _reached(test: Part, measure: Measure) -> int:
    return sum(value >= test[measure.key] for value in test["null"])


def methods(found: Part, refitted: str) -> list[str]:
    """Return a methods paragraph's sentences on the baselines and permutations, for those that were done."""
    said = []
    if names := [row["from"] for row in found.get("baselines", []) if row["from"] != TOGETHER]:
        said.append(f"Linear models without EEG ({listing(names)}) were scored in the same folds.")
    if test := found.get("permutation"):
        said.append(
            f"The cross-validation of {refitted} was repeated on {len(test['null'])} permutations of the labels "
            f"{test['scheme']}."
        )
    return said
