"""The top of an analysis' report: the verdict, and then the warnings."""

from collections.abc import Mapping, Sequence

from pdeeg.analyze.verdict import Found, main_role
from pdeeg.audit.measure import Measure
from pdeeg.base.errors import Notice
from pdeeg.report.page import Card, Page, Section
from pdeeg.report.text import interval, number


def add_verdict(page: Page, found: Found, measure: Measure) -> None:
    section = Section("Verdict")
    for paragraph in found["verdict"]:
        section.text(paragraph)
    if main_role(found):
        section.cards(_cards(found, measure))
    page.sections.insert(0, section)


def add_warnings(page: Page, notices: Sequence[Notice], failed: Mapping[str, str]) -> None:
    section = Section("Warnings")
    for name, reason in failed.items():
        section.text(f"{name} failed. {reason}")
    for notice in notices:
        section.text(f"{notice.code.replace('_', ' ').capitalize()}. {notice.message}")
    if section.blocks:
        page.sections.insert(0, section)


def _cards(found: Found, measure: Measure) -> list[Card]:
    rows = {"Model": found.get("model"), "Baseline": found.get("baseline"), "On a new site": found.get("new_site")}
    rows["Age alone"] = next((row for row in found.get("baselines", []) if row["from"] == "age"), None)
    cards = [
        Card(f"{name}: {measure.title}", number(row[measure.key]), f"95% CI {interval(row[f'{measure.key}_ci'])}")
        for name, row in rows.items()
        if row
    ]
    if test := found.get("permutation"):
        cards.append(
            Card("Permutation p", f"{test['p']:.2g}", f"{len(test['null'])} refits of the {found['permuted']}")
        )
    return cards
