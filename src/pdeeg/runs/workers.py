"""When experiments are worth workers that start at once: see `pdeeg.base.crew`."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress

from pdeeg.base.errors import InputError
from pdeeg.runs.experiment import Experiment, Inputs

# People times items times epochs. The five fits of a run then take about twice as long as a worker's imports.
_WORTH_WORKERS = 8000
_FITS = 5  # Four folds and the final fit


def early_workers(plan: Sequence[Inputs]) -> AbstractContextManager[None]:
    """Start workers if the plan trains small networks for long enough. Each keeps only one core busy."""
    small = [one for one in plan if isinstance(one, Experiment) and not one.model.threaded]
    with suppress(InputError):  # The run meets it again, in its usual place.
        if sum(map(_items_trained, small)) >= _WORTH_WORKERS:
            return small[0].compute.early(_FITS, ["pdeeg.runs.final", "pdeeg.models.networks.conv"])
    return nullcontext()


def _items_trained(experiment: Experiment) -> int:
    settings = experiment.model.get_params(deep=False)
    if "epochs" not in settings:
        return 0
    return experiment.cohort.labels["subject"].nunique() * (settings["items_per_person"] or 32) * settings["epochs"]
