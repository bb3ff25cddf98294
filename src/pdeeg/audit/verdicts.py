"""An audit's numbers in plain sentences. Each function takes one part of ``audit.json``."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pdeeg.audit.baselines import TOGETHER
from pdeeg.audit.permutation import DECISIVE
from pdeeg.base.errors import listing
from pdeeg.data.confounds import ALPHA

Part = Mapping[str, Any]

_GAP = 0.05  # A difference in accuracy that is worth a sentence.
_GAIN = 0.02  # The same for AUC along the learning curve.
# What still gives away labels that were permuted in each way.
_RECOGNISED = {"between people": "people", "within people": "recordings", "within sites": "people or sites"}


def leakage(splits: Part, chance: float, scheme: str) -> str:
    leaky, sound = (splits["shuffled"][split]["window"] for split in ("window", "person"))
    score, other = leaky["balanced_accuracy"], sound["balanced_accuracy"]
    given = [splits["true"][split]["window"]["balanced_accuracy"] for split in ("window", "person")]
    start = (
        f"The window split scores {score:.0%} on shuffled labels (balanced accuracy per window; chance is {chance:.0%})"
    )
    end = f"On the labels as given it scores {given[0]:.0%}, and the person split {given[1]:.0%}."
    if leaky["balanced_accuracy_ci"][0] <= chance or score < chance + _GAP:
        return f"{start}, which is not clearly above chance. {end}"
    if score < other + _GAP:
        return (
            f"{start}, but the person split scores {other:.0%} on them, so this shuffle cannot tell them apart. {end}"
        )
    return f"{start}, so it measures the identity of {_RECOGNISED[scheme]}. {end}"


def chance(test: Part) -> str:
    n, p = len(test["null"]), test["p"]
    reached = sum(value >= test["auc"] for value in test["null"])
    facts = (
        f"{reached} of {n} refits on labels permuted {test['scheme']} reach it (their mean is {test['null_mean']:.2f}; "
        f"p = {p:.2g}, and the smallest possible is {test['smallest_p']:.2g})"
    )
    start = f"On people it never saw, the model has an AUC of {_auc(test)}"
    if p <= ALPHA:
        return f"{start}, which is better than chance: {facts}."
    if n < DECISIVE and (1 + reached) / (1 + DECISIVE) <= ALPHA:
        return f"{start}; {facts}. That is too few to decide: add audit.permutations={DECISIVE} or more."
    return f"{start}, which is not shown to be better than chance: {facts}."


def confounds(model: Part, associations: Sequence[Part], baselines: Sequence[Part]) -> list[str]:
    if not baselines:
        return ["Age, sex, site and recording length are unknown or the same for everyone, so none was tested."]
    said = [
        f"{row['trait'].capitalize()} alone predicts the label (AUC {row['auc']:.2f}, corrected p = {row['p']:.2g})."
        for row in associations
        if row["confounds"]
    ]
    tested = listing(row["from"] for row in baselines if row["from"] != TOGETHER)
    best = max(baselines, key=lambda row: row["auc"])
    name = "all of them together" if best["from"] == TOGETHER else f"{best['from']} alone"
    low, high = best["lead_ci"]
    beats = low > 0 and model["auc_ci"][0] > 0.5  # Chance itself beats a baseline that fell below it.
    outcome = "beats that" if beats else "does worse" if high < 0 else "is not shown to beat that"
    return [
        *said,
        f"Without EEG ({tested}), the best cross-validated AUC is {best['auc']:.2f}, from {name}; "
        f"the EEG model {outcome} (difference {best['lead']:+.2f}, 95% interval {low:+.2f} to {high:+.2f}).",
    ]


def groups(rows: Sequence[Part]) -> list[str]:
    said = []
    if scored := [row for row in rows if row["auc"] is not None]:
        worst = min(scored, key=lambda row: row["auc"])
        said.append(f"The lowest AUC within a sex or site is {_auc(worst)}, for {worst['group']}.")
        if unclear := [row["group"] for row in scored if row["auc_ci"][0] <= 0.5]:
            said.append(f"The model is not shown to work within {listing(unclear, 6)}.")
    if lacking := [row["group"] for row in rows if row["auc"] is None]:
        said.append(f"No AUC can be given within {listing(lacking, 6)}, where a class is missing.")
    return [" ".join(said)] if said else []


def calibration(found: Part) -> str:
    low, high = found["overconfidence_ci"]
    outcome = "overconfident" if low > 0 else "underconfident" if high < 0 else "not clearly over- or underconfident"
    return (
        f"Its probabilities are {outcome}: it is {found['confidence']:.0%} sure on average, and right for "
        f"{found['right']:.0%} of people (Brier score {found['brier']:.2f}; "
        f"even odds score {found['brier_even_odds']:.2f})."
    )


def learning(points: Sequence[Part]) -> str:
    means = pd.DataFrame(points).groupby("n_train")["auc"].mean()
    if len(means) < 2:
        return "There are too few people for a learning curve."
    most = means.index[-1]
    half = min(means.index[:-1], key=lambda n: abs(n - most / 2))
    rising = means[most] - means[half] >= _GAIN and means[most] > 0.5
    outcome = "more people may raise it" if rising else "this cohort shows no clear gain from more people"
    return (
        f"The AUC is {means[half]:.2f} with {half:.0f} people to train on and {means[most]:.2f} with {most:.0f}, "
        f"so {outcome}."
    )


def _auc(row: Part) -> str:
    return f"{row['auc']:.2f} (95% interval {row['auc_ci'][0]:.2f} to {row['auc_ci'][1]:.2f})"
