"""A model's answers for new recordings, beside what is known of how often it is right."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.console import duration_text
from pdeeg.base.errors import Notice, listing
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import marks, task
from pdeeg.predict.prediction import Prediction, model_cautions
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.style import INK, canvas, colour, literal
from pdeeg.report.terminal import print_table, stdout
from pdeeg.report.text import UNDEFINED, interval, number
from pdeeg.targets.base import Results
from pdeeg.targets.numeric import PREDICTED

RESEARCH_ONLY = "For research use only. This is not a diagnosis."
_MOST_DETAILED = 12
# The run's warnings that bear on its scores. The others name its recordings, which have no place on this page.
_ABOUT_THE_SCORES = ("small_cohort", "confound", "not_pretrained", "mixed_diagnoses")


def cautions(result: RunResult) -> tuple[Notice, ...]:
    """Return what should be known of a run by whoever uses its model."""
    info, target = result.info, result.target
    notices = [*model_cautions(simulated=info.simulated, leaky=info.leaky, shuffled=info.shuffled)]
    metric, ends = target.metrics[target.main], result.metrics["subject"].get(f"{target.main}_ci")
    if ends and ends[0] is not None and ends[0] <= metric.chance and not info.shuffled:
        why = f"the 95% interval of its {metric.title} is {interval(ends, 2)}"
        notices.append(Notice("at_chance", f"The model has not been shown to beat chance: {why}."))
    return (*notices, *(notice for notice in result.notices if notice.code in _ABOUT_THE_SCORES))


def prediction_page(predictions: Sequence[Prediction], result: RunResult) -> Page:
    info = result.info
    failures = [Notice("not_classified", found.error) for found in predictions if found.error]
    notices = [Notice("not_a_diagnosis", "For research use only."), *cautions(result), *failures]
    notices += dict.fromkeys(notice for found in predictions for notice in found.notices)
    title = f"Predictions of {info.model}, trained on {info.data}"
    page = Page(title, f"{task(result)}  ·  {info.transform}  ·  research use only", notices)
    page.section("Answers").table(answers_table(predictions, result)).text(result.target.answer_meaning())
    _performance(page.section("How well the model does"), result)
    answered = [found for found in predictions if found.outputs]
    for found in answered[:_MOST_DETAILED]:
        _details(page.section(_name(found, predictions)), found, result)
    if len(answered) > _MOST_DETAILED:
        page.section("The others").text(f"Only the first {_MOST_DETAILED} are drawn. The table above has all.")
    facts = {"Run": info.name, "Started": info.started, "Label": info.label, "MLflow run": info.mlflow_run_id}
    facts |= {"Channels": listing(info.cleaning.get("channels", ())), "Trained with": f"pdeeg {info.version}"}
    page.section("The model").facts({name: value for name, value in facts.items() if value})
    return page


def print_predictions(predictions: Sequence[Prediction], result: RunResult) -> None:
    info, scores, main = result.info, result.metrics["subject"], result.target.main
    flags = "".join(f" [{mark.lower()}]" for mark in marks(info))
    print_table(answers_table(predictions, result), f"{info.model}, trained on {info.data}: {task(result)}{flags}")
    score = f"{number(scores.get(main))} (95% CI {interval(scores.get(f'{main}_ci'))})"
    title = result.target.metrics[main].title
    stdout().print(f"Cross-validated {title} per person: {score}. {RESEARCH_ONLY}", soft_wrap=True)


def _name(found: Prediction, among: Sequence[Prediction]) -> str:
    """Return a row's person, or the file's name, with its folders only where they tell it from another."""
    if found.subject:
        return found.subject
    name = Path(found.file).name
    return name if sum(Path(other.file).name == name for other in among) == 1 else found.file


def answers_table(predictions: Sequence[Prediction], result: RunResult) -> pd.DataFrame:
    rows = []
    for found in predictions:
        codes = listing(dict.fromkeys(notice.code.replace("_", " ") for notice in found.notices))
        row = {"Row" if found.subject else "File": _name(found, predictions), **_answer(found, result)}
        rows.append(row | {"Windows kept": _kept(found), "Warnings": "no answer" if found.error else codes})
    table = pd.DataFrame(rows).fillna(UNDEFINED)
    return table if any(found.quality for found in predictions) else table.drop(columns="Windows kept")


def _answer(found: Prediction, result: RunResult) -> dict[str, str]:
    if result.classes:
        shares = {f"P({name})": number((found.probabilities or {}).get(name)) for name in result.classes}
        return {"Answer": found.label or UNDEFINED, **shares}
    return {_quantity(result): number(found.predicted, 2), "Held-out people below": _rank(found, result)}


def _quantity(result: RunResult) -> str:
    return f"Predicted {result.target.quantity(result.info.label)}"


def _rank(found: Prediction, result: RunResult) -> str:
    """Return the share of the held-out people who got a lower score or risk."""
    if found.predicted is None:
        return UNDEFINED
    people = result.predictions.groupby(["subject", "label"])[PREDICTED].mean()
    return f"{(people < found.predicted).mean():.0%}"


def _kept(found: Prediction) -> str:
    if not found.quality:
        return UNDEFINED
    kept = found.quality["windows_kept"]
    return f"{kept:,} of {kept + sum(found.quality['windows_dropped'].values()):,}"


def performance(result: RunResult) -> tuple[str, list[Card]]:
    """Return how the model was scored, and its scores."""
    scores, target = result.metrics["subject"], result.target
    how = "had seen other windows of that person" if result.info.leaky else "never saw that person"
    text = (
        f"Cross-validated scores ({result.info.cv}) for {result.predictions['subject'].nunique()} people of "
        f"{result.info.data}, each from a model that {how}. Expect less from another clinic, device or protocol."
    )
    return text, [
        Card(target.metrics[key].title, number(scores.get(key)), f"95% CI {interval(scores.get(f'{key}_ci'))}")
        for key in target.headline
    ]


def _performance(section: Section, result: RunResult) -> None:
    text, cards = performance(result)
    section.text(text).cards(cards)
    for remark in result.target.remarks(result.metrics):
        section.text(remark)


def _details(section: Section, found: Prediction, result: RunResult) -> None:
    section.cards(answer_cards(found, result))
    if facts := answer_facts(found):
        section.facts(facts)
    section.plots(answer_plots(found, result))


def answer_cards(found: Prediction, result: RunResult) -> list[Card]:
    """Return the answer, and then the recording's quality."""
    if found.probabilities and found.label:
        card = Card("Answer", found.label, f"probability {number(found.probabilities[found.label], 2)}")
    else:
        card = Card(_quantity(result), number(found.predicted, 2), f"above {_rank(found, result)} of held-out people")
    return [card, *_quality_cards(found)]


def answer_facts(found: Prediction) -> dict[str, str]:
    """Return the covariates that were used, and what was found in the channels."""
    findings = found.quality["findings"] if found.quality else {}
    return {name.capitalize(): text or UNDEFINED for name, text in (found.covariates | findings).items()}


def answer_plots(found: Prediction, result: RunResult) -> list[Plot]:
    """Draw the answer among the held-out people's, and over time."""
    results = Results(result.predictions, result.windows, result.metrics, result.info.label, marks(result.info))
    among = "Dots are the training people, as cross-validation scored them. The dashed line is this answer."
    plots = [Plot(result.target.among(results, np.array(found.outputs)), among)]
    if len(found.course.drop_duplicates()) > 1:  # Some models give one answer for a whole recording.
        plots.append(Plot(_course(found, result), "Each dot is a moment of this recording. The line is the mean."))
    return plots


def shown_column(found: Prediction) -> int:
    """Return the output to follow: the positive one of two classes, the likeliest of more, or the only one."""
    return 1 if len(found.outputs) == 2 else int(np.argmax(found.outputs))


def _quality_cards(found: Prediction) -> list[Card]:
    if not (quality := found.quality):
        return []
    dropped = listing(f"{count} {reason}" for reason, count in quality["windows_dropped"].items())
    farthest = max(found.novelty.values(), default=None)
    alike = UNDEFINED if farthest is None else "No" if farthest > 1 else "Yes"
    return [
        Card("Windows kept", _kept(found), f"dropped: {dropped}"),
        Card("EEG used", duration_text(quality["seconds_used"]), ", ".join(quality["stages"])),
        Card("Like the training data", alike, f"distance {number(farthest, 2)}; the limit is 1"),
    ]


def _course(found: Prediction, result: RunResult) -> Figure:
    at = shown_column(found)
    with canvas(marks(result.info), height=3.4) as figure:
        axes = figure.subplots()
        size = 20 if len(found.course) < 300 else 4
        axes.scatter(found.course.index / 60, found.course.iloc[:, at], s=size, color=colour(at), alpha=0.7, lw=0)
        axes.axhline(found.outputs[at], color=INK, linestyle="--", linewidth=1.5)
        axes.set(xlabel="Minutes", ylabel=literal(_quantity(result), 50), title="Over time")
        if result.classes:
            axes.set(ylim=(-0.03, 1.03), ylabel=literal(f"Probability of {result.classes[at]}", 50))
    return figure
