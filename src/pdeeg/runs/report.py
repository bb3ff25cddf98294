"""The report of one run."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from pdeeg.base.console import duration_text
from pdeeg.base.errors import Notice, listing
from pdeeg.base.yaml_files import yaml_text
from pdeeg.data.quality import FINDINGS
from pdeeg.data.quality import dropped as dropped_windows
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import item, marks, task
from pdeeg.paper.sections import add_paper
from pdeeg.report.members import add_members
from pdeeg.report.page import Card, Page, Plot, Section
from pdeeg.report.stability import stability_table, stability_text
from pdeeg.report.text import interval, number
from pdeeg.runs.plots import write_plots
from pdeeg.runs.sites import add_sites
from pdeeg.runs.summary import remarks
from pdeeg.search.report import add_search

# A run's flags reach its page even if its warnings say nothing of them.
_CAUTIONS = {
    "Leaky split": Notice("leaky_split", "The same people were in training and test, so the scores are too high."),
    "Shuffled labels": Notice("shuffled_labels", "The labels were shuffled, so an honest score is at chance."),
    "Simulated data": Notice("simulated_data", "The recordings are simulated, and say nothing about patients."),
}


def write_report(result: RunResult, folder: Path) -> Path:
    """Write ``report.html``, ``report-files/`` and ``plots/`` into a run's folder, and return the report's path."""
    info = result.info
    plots = write_plots(result, folder / "plots")
    page = Page(f"{info.model} on {info.data}", f"{task(result)}  ·  {info.transform}  ·  {info.cv}", _notices(result))
    curves = plots.pop("learning_curves", None)
    add_scores(page, result, plots.values())
    folds = _folds(page.section("Folds"), result)
    if curves:
        folds.plots([curves])
    add_search(page, result)
    add_members(page, info.details)
    _stability(page, result)
    add_quality(page.section("Data"), result)
    add_paper(page, result)
    add_provenance(page.section("Settings and provenance"), result)
    return page.write(folder / "report.html")


def add_scores(page: Page, result: RunResult, plots: Iterable[Plot]) -> None:
    """Add each site's scores, the headline with the first and last plots, and all metrics with the others."""
    first, *others, last = plots
    add_sites(page, result)
    headline = _headline(page.section("Sites pooled" if result.metrics.get("sites") else "Result"), result)
    result.target.add_breakdown(headline.plots([first, last]), result.metrics)
    metrics = _metrics(page.section("All metrics"), result)
    if others:
        metrics.plots(others)


def _notices(result: RunResult) -> list[Notice]:
    given = {notice.code for notice in result.notices}
    return [*result.notices, *(_CAUTIONS[mark] for mark in marks(result.info) if _CAUTIONS[mark].code not in given)]


def _headline(section: Section, result: RunResult) -> Section:
    scores = result.metrics["subject"]
    if result.info.leaky:
        section.text("Scores per person, from models that were trained on other windows of the same people.")
    else:
        section.text("Scores per person, each from a model that never saw that person.")
    target = result.target
    section.cards(
        Card(target.metrics[key].title, number(scores.get(key)), f"95% CI {interval(scores.get(f'{key}_ci'))}")
        for key in target.headline
    )
    for remark in remarks(result):
        section.text(remark)
    return section


def _metrics(section: Section, result: RunResult) -> Section:
    unit = item(result.info)
    widened = ", and are widened where folds train on each other's people" if len(result.folds) > 1 else ""
    section.text(
        f"{result.target.meaning()} Intervals come from a bootstrap over people, also for the scores per {unit}"
        f"{widened}."
    )
    rows = []
    for key, metric in result.target.metrics.items():
        row = [metric.title]
        for level in ("subject", "window"):
            row += [number(result.metrics[level].get(key)), interval(result.metrics[level].get(f"{key}_ci"))]
        rows.append(row)
    return section.table(pd.DataFrame(rows, columns=["Metric", "Per person", "95% CI", f"Per {unit}", "95% CI"]))


def _folds(section: Section, result: RunResult) -> Section:
    target = result.target
    columns = {"fold": "Fold", "n_train": "People in training", "n_test": "People tested"}
    for level, unit in (("subject", "person"), ("window", item(result.info))):
        columns |= {f"{level}_{key}": f"{target.metrics[key].title} per {unit}" for key in target.headline[:2]}
    columns["seconds"] = "Seconds"
    table = result.folds[[name for name in columns if name in result.folds]].apply(pd.to_numeric)
    text = "A fold tests few people, so its scores vary far more than those of all folds together."
    if (main := f"subject_{target.main}") in table and table[main].isna().any():
        text += f" {target.metrics[target.main].title} is undefined (n/a) in a fold whose people do not differ."
    if "seconds" in table:
        table["seconds"] = table["seconds"].round().astype("Int64")
    return section.text(text).table(table.rename(columns=columns), "Scores per fold")


def _stability(page: Page, result: RunResult) -> None:
    table = stability_table(result.info.details)
    if not table.empty:
        section = page.section("Chosen features").text(stability_text(result.info.details))
        section.table(table.rename(columns=str.capitalize), "Features, and the folds that chose them", digits=2)


def add_quality(section: Section, result: RunResult) -> None:
    section.facts({"People tested": result.target.census(result.predictions)})
    quality = result.quality
    if quality.empty or item(result.info) == "row":
        return
    findings = quality.reindex(columns=FINDINGS, fill_value="") != ""
    if findings.any(axis=None):
        mended = quality.loc[findings.any(axis=1), ["subject", "recording", *findings.columns[findings.any()]]]
        section.table(mended.rename(columns=str.capitalize), "Faulty channels, ICA components removed, odd amplitudes")
    reasons = dropped_windows(quality)
    kept, dropped = quality["kept"], reasons.sum(axis=1)
    if not dropped.any():
        section.text(f"All {kept.sum():,} windows of the {len(quality):,} recordings were kept.")
        return
    causes = listing(f"{count:,} {reason}" for reason, count in reasons.sum().items())
    section.text(
        f"{dropped.sum():,} of {kept.sum() + dropped.sum():,} windows were dropped ({causes}), "
        f"in {(dropped > 0).sum():,} of {len(quality):,} recordings."
    )
    labels = result.predictions.groupby("subject")["label"].agg(lambda names: listing(names.unique()))
    table = pd.DataFrame(
        {
            "Person": quality["subject"],
            "Label": quality["subject"].map(labels).fillna("not tested"),
            "Recording": quality["recording"],
            "Kept": kept,
            **{f"Dropped: {reason}": counts for reason, counts in reasons.items()},
            "Dropped, %": (100 * dropped / (kept + dropped).clip(lower=1)),
        }
    )
    worst_first = table[dropped > 0].sort_values("Dropped, %", ascending=False, kind="stable")
    section.table(worst_first, "Recordings that lost windows", digits=1)


def add_provenance(section: Section, result: RunResult) -> None:
    info = result.info
    facts = {
        "Run": info.name,
        "Command": info.command,
        "Started": info.started,
        "Label": info.label,
        "Size and seed": f"{info.size}, seed {info.seed}",
        "Preprocessing": _settings(info.cleaning),
        "Time": listing(f"{step.replace('_', ' ')} {duration_text(spent)}" for step, spent in info.seconds.items()),
        "Data fingerprint": info.fingerprint,
        "Git commit": info.commit + (", with uncommitted changes" if info.commit and info.dirty else ""),
        "pdeeg version": info.version,
        "MLflow run": info.mlflow_run_id,
    }
    section.facts({name: value for name, value in facts.items() if value})
    section.code(yaml_text(result.config), "All settings (config.yaml)")


def _settings(settings: Mapping[str, object]) -> str:
    return "; ".join(
        f"{name}: {listing(value) if isinstance(value, list | tuple) else value}"
        for name, value in settings.items()
        if value is not None
    )
