"""The sections that a manuscript draws on, for any page about a run."""

from pdeeg.evaluate.result import RunResult
from pdeeg.evaluate.wording import marks
from pdeeg.paper.flow import flow_figure, flow_table, flow_text
from pdeeg.paper.methods import methods
from pdeeg.paper.references import cited
from pdeeg.paper.tripod import tripod_table
from pdeeg.report.page import Page, Section


def add_paper(page: Page, result: RunResult, more: str = "") -> None:
    """Add the cohort's flow, its people, the methods and TRIPOD+AI. ``more`` continues the methods paragraph."""
    _flow(page.section("Cohort flow"), result)
    people, about = result.target.people(result.predictions)
    caption = "; ".join(["Each person's answer", *(mark.lower() for mark in marks(result.info))])
    page.section("People").text(about).table(people, caption, name="people")
    _methods(page.section("Methods"), f"{methods(result)} {more}".strip())
    _tripod(page.section("TRIPOD+AI"), result)


def _flow(section: Section, result: RunResult) -> None:
    text = flow_text(result)
    if not result.info.flow:
        text += " This run did not record earlier losses."
    elif any(notice.code == "excluded_recording" for notice in result.notices):
        text += " Files that match no person, or that the dataset itself rules out, are not among those found."
    section.text(text)
    section.table(
        flow_table(result), "From found to scored. A person is lost with their last recording", name="cohort-flow"
    )
    section.export("cohort-flow", text, flow_figure(result))


def _methods(section: Section, paragraph: str) -> None:
    references = "\n".join(cited(paragraph))
    section.text("A draft from this run's settings. Check it, and add what only you know.").text(paragraph)
    if references:
        section.code(references, "References")
    text = f"{paragraph}\n\nReferences\n{references}\n" if references else f"{paragraph}\n"
    section.export("methods", "A draft from the run's settings.", text)


def _tripod(section: Section, result: RunResult) -> None:
    table = tripod_table(result)
    counts = "; ".join(
        f"{status.lower()}: {count}" for status, count in table["Status"].value_counts(sort=False).items()
    )
    text = f"The {len(table)} items of this reporting guideline (Collins et al., 2024), in our own words ({counts})."
    section.text(f"{text} Submit the checklist itself: {cited(text)[0]}")
    section.table(table, "What the run answers, and what is left to the author", name="tripod-ai")
