"""Finding a run by its tags, for folders that cannot note their MLflow id."""

from collections.abc import Mapping

from mlflow.entities import RunTag

from pdeeg.base.console import say
from pdeeg.base.errors import InputError
from pdeeg.tracking.store import STORE_ERRORS, open_store, without_password


def run_tagged(name: str, value: str) -> str:
    """Return the id of the newest run with this tag, or ""."""
    store = open_store()
    try:
        found = store.client.search_runs([store.experiment_id], f"tags.{name} = '{value}'", max_results=1)
    except STORE_ERRORS as error:
        raise InputError(f"MLflow cannot be searched ({_cause(error)}). Check the store.") from None
    return found[0].info.run_id if found else ""


def tag_run(run_id: str, tags: Mapping[str, str]) -> None:
    """Tag a run that has ended. A store that has gone away costs only the tags."""
    try:
        open_store().client.log_batch(run_id, tags=[RunTag(name, value) for name, value in tags.items()])
    except (*STORE_ERRORS, InputError) as error:
        say(f"MLflow did not take the tags of the run {run_id} ({_cause(error)}).")


def _cause(error: Exception) -> str:
    return without_password(error).partition("\n")[0]
