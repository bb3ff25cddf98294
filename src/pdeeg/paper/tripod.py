"""The items of TRIPOD+AI (Collins et al. 2024, BMJ 385:e078378), with what a run can say to each.

The numbers are the checklist's and the words are ours: a journal will want the checklist itself.
"""

import pandas as pd

from pdeeg.base.errors import listing
from pdeeg.evaluate.result import RunResult
from pdeeg.paper import methods
from pdeeg.paper.flow import flow_text
from pdeeg.report.text import interval, number

ANSWERED, PARTLY, AUTHOR, NOT_NEEDED = "Answered", "Partly", "Author", "Not applicable"

# Number, topic, and what is left to the author however much the run says.
_ITEMS = (
    ("1", "Title", "Name the kind of study, the population and the outcome."),
    ("2", "Abstract", "Follow the separate checklist for abstracts."),
    ("3a", "Clinical background", "Say why a model is needed, and which exist."),
    ("3b", "Intended use", "Say for whom it is meant, who would use it, and when in their care."),
    ("3c", "Health inequalities", "Say which are known between groups of people."),
    ("4", "Aims", "Say whether you develop a model, evaluate one, or both."),
    ("5a", "Source of data", "Give the design, why these data, and whom they represent."),
    ("5b", "Dates", "Say when recruitment and follow-up began and ended."),
    ("6a", "Setting", "Give the kind of care, and the centres with their places."),
    ("6b", "Eligibility", "Give the criteria by which people were recruited."),
    ("6c", "Treatment", "Give treatments, such as medication at the recording, and how you dealt with them."),
    ("7", "Preparing the data", "Add any earlier cleaning, and whether quality differed between groups."),
    ("8a", "Outcome", "Say how and when it was assessed, why it, and whether alike in all groups."),
    ("8b", "Who judged the outcome", "If it takes judgement, describe those who judged."),
    ("8c", "Blinding of the outcome", "Say what they were kept from knowing."),
    ("9a", "Choice of predictors", "Say why these, and whether you tried others."),
    ("9b", "Definition of predictors", "Give the equipment, the recording's conditions and timing, and any blinding."),
    ("9c", "Who judged the predictors", "If any takes judgement, as sleep stages do, describe those who judged."),
    ("10", "Study size", "Say how it came about, and why it is enough."),
    ("11", "Missing data", "Add what was missing or removed before pdeeg saw it, and how empty cells were treated."),
    ("12a", "Use of the data", ""),
    ("12b", "Handling of predictors", "Add any rescaling of your own."),
    ("12c", "Model and tuning", "Say why this model, and how many others you tried."),
    ("12d", "Differences between centres: method", "Say how you dealt with any."),
    ("12e", "Measures of performance", "Say why these. Add calibration (pdeeg audit) and clinical utility."),
    ("12f", "Updating: method", ""),
    ("12g", "How predictions were made", ""),
    ("13", "Class imbalance", "Say whether you recalibrated for use."),
    ("14", "Fairness", "Say what you did about it. pdeeg audit scores subgroups."),
    ("15", "Output", ""),
    ("16", "Training against evaluation data", "Give differences in setting, eligibility, outcome and predictors."),
    ("17", "Ethics", "Name the committee, and say how people consented."),
    ("18a", "Funding", "Name the funders and their part."),
    ("18b", "Competing interests", "Declare them."),
    ("18c", "Protocol", "Say where it is, or that there is none."),
    ("18d", "Registration", "Give the register and number, or say that there is none."),
    ("18e", "Sharing data", "Say how others can get them."),
    ("18f", "Sharing code", "Say where others can get it, with config.yaml."),
    ("19", "Patients and the public", "Say what part they had, if any."),
    ("20a", "Flow of people", "Add those lost before their files reached pdeeg, and any follow-up."),
    ("20b", "Who the people were", "Give demographics, dates, treatment and missing values, by source."),
    ("20c", "Comparison with the training cohort", "Add the clinical traits that the files lack."),
    ("21", "Numbers in each analysis", "Add the outcomes in each fold, from predictions.csv, if they matter."),
    ("22", "The model itself", "Share the run's model folder, if it has one, and give the terms of use."),
    ("23a", "Performance", "Add key subgroups (pdeeg audit)."),
    ("23b", "Differences between centres: results", "Report them, if you looked."),
    ("24", "Updating: results", ""),
    ("25", "Interpretation", "Set the results beside your aims and earlier work, fairness included."),
    ("26", "Limitations", "Discuss bias, uncertainty and how far the results carry."),
    ("27a", "Poor input in use", "Say how poor or missing input should be recognised and handled."),
    ("27b", "Demands on users", "Say what they must do and know."),
    ("27c", "Next steps", "Say what research should follow."),
)
_ONLY_DEVELOPMENT = {"9a", "12a", "12b", "12c", "15", "22", "27a", "27b"}
_ONLY_EVALUATION = {"12f", "12g", "20c", "24"}


def tripod_table(result: RunResult) -> pd.DataFrame:
    """List every item with its status, the run's answer and what is left. A run develops; a validation evaluates."""
    answers, rows = _answers(result), []
    skipped = _ONLY_DEVELOPMENT if methods.is_validation(result) else _ONLY_EVALUATION
    for item, topic, left in _ITEMS:
        if item in skipped:
            rows.append((item, topic, NOT_NEEDED, "", ""))
        else:
            answer = answers.get(item, "").strip()
            rows.append((item, topic, (PARTLY if left else ANSWERED) if answer else AUTHOR, answer, left))
    return pd.DataFrame(rows, columns=["Item", "Topic", "Status", "From this run", "Left to the author"])


def _answers(result: RunResult) -> dict[str, str]:
    target, info, scores = result.target, result.info, result.metrics["subject"]
    people = target.census(result.predictions)
    performance = "; ".join(
        f"{target.metrics[key].title} {number(scores.get(key))} (95% CI {interval(scores.get(f'{key}_ci'))})"
        for key in target.headline
    )
    answers = {
        "5a": f"The cohort {info.data}{', with simulated data' * info.simulated}.",
        "7": methods.cleaning(result),
        "8a": methods.outcome(result),
        "9b": methods.features(result),
        "10": f"Scored: {people}.",
        "11": flow_text(result),
        "12a": methods.split(result),
        "12b": f"{methods.features(result)} {methods.adjustment(result)}",
        "12c": f"{methods.model(result)} {methods.search(result)}",
        "12e": methods.scoring(result),
        "12f": "The model was not updated.",
        "12g": methods.model(result),
        "15": f"The {target.quantity(info.label)}. {target.answer_meaning()}",
        "18f": methods.software(result),
        "20a": flow_text(result),
        "21": f"Scored: {people}. People in training: {_span(result.folds['n_train'])} in a fold; "
        f"tested: {_span(result.folds['n_test'])}.",
        "23a": f"Per person: {performance}." + " The split is leaky, so these are too high." * info.leaky,
        "24": "The model was not updated.",
    }
    if result.classes:
        answers["13"] = "pdeeg's training weights count each class equally, and each person equally within a class."
        answers["15"] = "Each class's probability. The most probable is predicted; no threshold was tuned. "
        answers["15"] += target.answer_meaning()
    if result.metrics.get("sites"):
        answers["12d"] = f"Each site was scored on its own. {methods.adjustment(result)}"
        answers["23b"] = "See the section Each site of the run's report."
    if methods.is_validation(result):
        answers["16"] = answers["20b"] = answers["20c"] = "See the section How the cohorts differ."
    if codes := dict.fromkeys(notice.code.replace("_", " ") for notice in result.notices):
        answers["26"] = f"The run warned of: {listing(codes)}."
    return answers


def _span(counts: pd.Series) -> str:
    return " to ".join(dict.fromkeys([str(counts.min()), str(counts.max())]))
