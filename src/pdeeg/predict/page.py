"""A model's answers for new recordings, beside what is known of how often it is right."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pdeeg.base.console import duration_text
from pdeeg.base.errors import Notice, listing
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import HEADLINE, METRIC_NAMES, marks, task
from pdeeg.predict.prediction import Prediction, model_cautions
from pdeeg.report.figures import scores_figure
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.style import INK, canvas, colour, literal
from pdeeg.report.terminal import print_table, stdout
from pdeeg.report.text import UNDEFINED, interval, number

RESEARCH_ONLY = "For research use only. This is not a diagnosis."
_MOST_DETAILED = 12
# The run's warnings that bear on its scores. The others name its recordings, which have no place on this page.
_ABOUT_THE_SCORES = ("small_cohort", "confound", "not_pretrained")


def cautions(result: RunResult) -> tuple[Notice, ...]:
    """Return what should be known of a run by whoever uses its model."""
    info = result.info
    notices = [*model_cautions(simulated=info.simulated, leaky=info.leaky, shuffled=info.shuffled)]
    ends = result.metrics["subject"].get("auc_ci")
    if ends and ends[0] is not None and ends[0] <= 0.5 and not info.shuffled:
        message = f"The model has not been shown to beat chance: the 95% interval of its AUC is {interval(ends, 2)}."
        notices.append(Notice("at_chance", message))
    return (*notices, *(notice for notice in result.notices if notice.code in _ABOUT_THE_SCORES))


def prediction_page(predictions: Sequence[Prediction], result: RunResult) -> Page:
    info = result.info
    failures = [Notice("not_classified", found.error) for found in predictions if found.error]
    notices = [Notice("not_a_diagnosis", "For research use only."), *cautions(result), *failures]
    notices += dict.fromkeys(notice for found in predictions for notice in found.notices)
    title = f"Predictions of {info.model}, trained on {info.data}"
    page = Page(title, f"{task(result)}  ·  {info.transform}  ·  research use only", notices)
    page.section("Answers").table(_answers(predictions, result)).text(
        "A probability is the mean of the model's output over a recording's windows. It takes no account of how "
        "common each class is, so it is not a person's risk."
    )
    _performance(page.section("How well the model does"), result)
    answered = [found for found in predictions if found.probabilities]
    for found in answered[:_MOST_DETAILED]:
        _details(page.section(_name(found, predictions)), found, result)
    if len(answered) > _MOST_DETAILED:
        page.section("Other recordings").text(f"Only the first {_MOST_DETAILED} are drawn. The table above has all.")
    facts = {"Run": info.name, "Started": info.started, "Label": info.label, "MLflow run": info.mlflow_run_id}
    facts |= {"Channels": listing(info.cleaning.get("channels", ())), "Trained with": f"pdeeg {info.version}"}
    page.section("The model").facts({name: value for name, value in facts.items() if value})
    return page


def print_predictions(predictions: Sequence[Prediction], result: RunResult) -> None:
    info, scores = result.info, result.metrics["subject"]
    flags = "".join(f" [{mark.lower()}]" for mark in marks(info))
    print_table(_answers(predictions, result), f"{info.model}, trained on {info.data}: {task(result)}{flags}")
    auc = f"{number(scores.get('auc'))} (95% CI {interval(scores.get('auc_ci'))})"
    stdout().print(f"Cross-validated AUC per person: {auc}. {RESEARCH_ONLY}", soft_wrap=True)


def _name(found: Prediction, among: Sequence[Prediction]) -> str:
    """Return the file's name, with its folders only where they tell it from another."""
    name = Path(found.file).name
    return name if sum(Path(other.file).name == name for other in among) == 1 else found.file


def _answers(predictions: Sequence[Prediction], result: RunResult) -> pd.DataFrame:
    rows = []
    for found in predictions:
        shares = [number((found.probabilities or {}).get(name)) for name in result.classes]
        codes = listing(dict.fromkeys(notice.code.replace("_", " ") for notice in found.notices))
        rows.append([_name(found, predictions), found.label or UNDEFINED, *shares, _kept(found)])
        rows[-1].append("not classified" if found.error else codes)
    return pd.DataFrame(
        rows, columns=["File", "Answer", *(f"P({c})" for c in result.classes), "Windows kept", "Warnings"]
    )


def _kept(found: Prediction) -> str:
    if not found.quality:
        return UNDEFINED
    kept = found.quality["windows_kept"]
    return f"{kept:,} of {kept + sum(found.quality['windows_dropped'].values()):,}"


def _performance(section: Section, result: RunResult) -> None:
    scores = result.metrics["subject"]
    how = "had seen other windows of that person" if result.info.leaky else "never saw that person"
    section.text(
        f"Cross-validated scores ({result.info.cv}) for the {result.metrics['n_subjects']} people of "
        f"{result.info.data}, each from a model that {how}. Expect less from another clinic, device or protocol."
    ).cards(
        Card(METRIC_NAMES[key], number(scores.get(key)), f"95% CI {interval(scores.get(f'{key}_ci'))}")
        for key in HEADLINE
    )


def _details(section: Section, found: Prediction, result: RunResult) -> None:
    assert found.probabilities and found.quality and found.label
    quality, shown = found.quality, result.classes[1] if len(result.classes) == 2 else found.label
    dropped = listing(f"{count} {reason}" for reason, count in quality["windows_dropped"].items())
    farthest = max(found.novelty.values(), default=None)
    alike = UNDEFINED if farthest is None else "No" if farthest > 1 else "Yes"
    cards = [
        Card("Answer", found.label, f"probability {number(found.probabilities[found.label], 2)}"),
        Card("Windows kept", _kept(found), f"dropped: {dropped}"),
        Card("EEG used", duration_text(quality["seconds_used"]), ", ".join(quality["stages"])),
        Card("Like the training data", alike, f"distance {number(farthest, 2)}; the limit is 1"),
    ]
    section.cards(cards)
    if quality["findings"]:
        section.facts({name.capitalize(): text for name, text in quality["findings"].items()})
    among = "Dots are the training people, as cross-validation scored them. The dashed line is this recording."
    course = "Each dot is a moment of this recording. The line is the mean."
    section.plots([Plot(_among(found, shown, result), among), Plot(_course(found, shown, result), course)])


def _among(found: Prediction, shown: str, result: RunResult) -> Figure:
    people = result.predictions.groupby(["label", "subject"], as_index=False)[f"p_{shown}"].mean()
    scores = {name: people.loc[people["label"] == name, f"p_{shown}"] for name in result.classes}
    figure = scores_figure(scores, f"Probability of {shown}", None, "Among the cohort", marks(result.info))
    figure.axes[0].axhline((found.probabilities or {})[shown], color=INK, linestyle="--", linewidth=1.5)
    figure.set_figheight(3.4)
    return figure


def _course(found: Prediction, shown: str, result: RunResult) -> Figure:
    with canvas(marks(result.info), height=3.4) as figure:
        axes = figure.subplots()
        size = 20 if len(found.course) < 300 else 4
        tint = colour(result.classes.index(shown))
        axes.scatter(found.course.index / 60, found.course[shown], s=size, color=tint, alpha=0.7, linewidths=0)
        axes.axhline((found.probabilities or {})[shown], color=INK, linestyle="--", linewidth=1.5)
        axes.set(ylim=(-0.03, 1.03), xlabel="Minutes", title="Over time")
        axes.set_ylabel(literal(f"Probability of {shown}", 50))
    return figure
