"""The table of runs that `pdeeg ui` opens. MLflow's own shows no metric, and opens among language-model features."""

import json
from contextlib import suppress

from pdeeg.targets.stored import KINDS
from pdeeg.tracking.store import STORE_ERRORS, Store

_KEY = "pdeeg"
# The UI leaves out a column that no run has.
_MAIN = [f"subject_{kind.headline[0]}{end}" for kind in KINDS.values() for end in ("", "_ci_low", "_ci_high")]
_METRICS = (*_MAIN, "subject_balanced_accuracy", "n_subjects")
_COLUMNS = [f"metrics.`{name}`" for name in _METRICS]
_NAME = "attributes.`Run Name`"
_VIEW = {
    "selectedColumns": _COLUMNS,
    "columnOrder": [_NAME, *_COLUMNS],  # Before the date and the duration, so that a laptop's screen shows the score.
    "columnWidths": {_NAME: 310} | dict.fromkeys(_COLUMNS[1:], 160),
}


def runs_page(store: Store) -> str:
    """Save the view in the experiment, as the UI's Share button does, and return its address from ``/#`` on."""
    page = f"/#/experiments/{store.experiment_id}/runs?workflowType=machine_learning"
    with suppress(*STORE_ERRORS):  # A store that may only be read still has the plain table.
        store.client.set_experiment_tag(store.experiment_id, f"mlflow.sharedViewState.{_KEY}", json.dumps(_VIEW))
        page += f"&viewStateShareKey={_KEY}"
    return page
