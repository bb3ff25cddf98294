"""How a run is put into words, the same in its report, its figures and the terminal."""

from pdeeg.evaluate.result import RunInfo, RunResult

HEADLINE = ("auc", "balanced_accuracy", "sensitivity", "specificity")
METRIC_NAMES = {
    "auc": "AUC",
    "balanced_accuracy": "Balanced accuracy",
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "precision": "Precision",
    "f1": "F1",
    "kappa": "Cohen's kappa",
}


def marks(info: RunInfo) -> list[str]:
    """Return the cautions that every figure of this run must carry."""
    cautions = {"Leaky split": info.leaky, "Shuffled labels": info.shuffled, "Simulated data": info.simulated}
    return [text for text, applies in cautions.items() if applies]


def task(result: RunResult) -> str:
    """Return, for example, "PD against HC, 40 people"."""
    classes = result.classes
    contrast = f"{classes[1]} against {classes[0]}" if len(classes) == 2 else " / ".join(classes)
    return f"{contrast}, {result.metrics['n_subjects']} people"
