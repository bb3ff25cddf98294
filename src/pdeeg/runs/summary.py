"""A run's result in the terminal."""

from pathlib import Path

from rich import box
from rich.table import Table

from pdeeg.covariates.gain import covariate_remarks
from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import item, marks, task
from pdeeg.harmonise.wording import harmonise_remarks
from pdeeg.report.terminal import print_table, stdout
from pdeeg.report.text import interval, number
from pdeeg.runs.sites import site_remarks, site_table


def remarks(result: RunResult) -> list[str]:
    """Return the sentences that go with the headline scores."""
    own_score = [result.metrics["validation"]["own_score"]] if "validation" in result.metrics else []
    return [
        *result.target.remarks(result.metrics),
        *covariate_remarks(result.metrics, result.target),
        *harmonise_remarks(result.metrics),
        *own_score,
    ]


def print_summary(result: RunResult, folder: Path) -> None:
    """Print the main scores, and where the report is, on standard output."""
    info, subject, window = result.info, result.metrics["subject"], result.metrics["window"]
    per_item = f"Per {item(info)}"
    table = Table("", "Per person", "95% CI", per_item, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in result.target.headline:
        scores = number(subject.get(key)), interval(subject.get(f"{key}_ci")), number(window.get(key))
        table.add_row(result.target.metrics[key].title, *scores)

    out = stdout()
    cautions = "".join(f" [{mark.lower()}]" for mark in marks(info))
    out.print(f"\n{info.model} on {info.data}: {task(result)}, {info.cv}{cautions}", style="bold", soft_wrap=True)
    if not (sites := site_table(result)).empty:
        print_table(sites, "Each site")
        for remark in site_remarks(result):
            out.print(remark, soft_wrap=True)
        out.print("\nSites pooled", style="bold")
    out.print(table)
    for remark in remarks(result):
        out.print(remark, soft_wrap=True)
    if info.leaky:
        caution = "LEAKY: the same people were in training and test. These scores do not hold for a new person."
        out.print(caution, style="bold red", soft_wrap=True)
    out.print(f"Report: {folder / 'report.html'}", soft_wrap=True)
