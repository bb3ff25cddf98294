"""Each site's scores, as the terminal and a report show them before the pooled ones."""

import pandas as pd

from pdeeg.base.errors import listing
from pdeeg.evaluate.result import RunResult
from pdeeg.report.page import Page
from pdeeg.report.text import interval, number


def site_table(result: RunResult) -> pd.DataFrame:
    """Return a row for each site and one for their mean. It is empty for a run on one site."""
    target, scores = result.target, list(result.metrics.get("sites", {}).items())
    if "site_mean" in result.metrics:
        scores.append(("Mean of sites", result.metrics["site_mean"]))
    rows = []
    for name, own in scores:
        row = {"Site": name, "People": own["n_subjects"]}
        for key in target.headline:
            row[target.metrics[key].title] = number(own[key])
            if key == target.main:
                row["95% CI"] = interval(own[f"{key}_ci"])
        rows.append(row)
    return pd.DataFrame(rows)


def site_remarks(result: RunResult) -> list[str]:
    target, remarks = result.target, []
    if "site_mean" in result.metrics:
        remarks.append("The mean weighs sites equally. Its interval is for these sites: another may lie outside it.")
    if undefined := [name for name, own in result.metrics["sites"].items() if own[target.main] is None]:
        title = target.metrics[target.main].title
        remarks.append(f"{title} is undefined, and in no mean, where the people do not differ: {listing(undefined)}.")
    return remarks


def add_sites(page: Page, result: RunResult) -> None:
    if not (table := site_table(result)).empty:
        section = page.section("Each site").table(table, "Scores per person")
        section.text(" ".join([*site_remarks(result), "The pooled scores below also follow any offset between sites."]))
