"""Finding runs in MLflow."""

from mlflow.entities import Run

from pdeeg.base.errors import InputError
from pdeeg.tracking.store import STORE_ERRORS, open_store, tracking_uri, without_password


def finished_runs(where: str = "") -> list[str]:
    """Return the ids of the finished runs that scored a model, oldest first. ``where`` is an MLflow filter."""
    store = open_store()
    ids: list[str] = []
    token = None
    try:
        while True:
            page = store.client.search_runs(
                [store.experiment_id], where, order_by=["attributes.start_time ASC"], page_token=token
            )
            ids += [run.info.run_id for run in page if _scored(run)]
            if not (token := page.token):
                return ids
    except STORE_ERRORS as error:
        cause = str(error).partition("\n")[0]
        fix = """Write the filter as in --filter "tags.data = 'bids'".""" if where else "Check the store."
        raise InputError(without_password(f"{tracking_uri()} cannot be searched ({cause}). {fix}")) from error


def _scored(run: Run) -> bool:
    """A trial's score comes from inner folds, and a study's parent has none of its own."""
    return run.info.status == "FINISHED" and "trial" not in run.data.tags and "subject_accuracy" in run.data.metrics
