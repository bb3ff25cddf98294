"""Finding runs in MLflow."""

from mlflow.entities import Run

from pdeeg.base.errors import InputError
from pdeeg.tracking.store import STORE_ERRORS, cause, open_store, tracking_uri, without_password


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
            ids += [run.info.run_id for run in page if run.info.status == "FINISHED" and has_results(run)]
            if not (token := page.token):
                return ids
    except STORE_ERRORS as error:
        fix = """Write the filter as in --filter "tags.data = 'bids'".""" if where else "Check the store."
        raise InputError(f"{without_password(tracking_uri())} cannot be searched ({cause(error)}). {fix}") from None


def has_results(run: Run) -> bool:
    """Whether a run has scores and files of its own. A parent, a search's trial and a study's minor fit do not."""
    return "n_subjects" in run.data.metrics and not {"trial", "fit"} & run.data.tags.keys()
