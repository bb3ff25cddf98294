"""Getting a run's files back from MLflow. The places that a store names are checked, not trusted."""

import re
from contextlib import suppress
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, read_stamped
from pdeeg.base.workspace import workspace
from pdeeg.evaluate.result import FORMAT
from pdeeg.tracking.artifacts import RUN_FILES, require_client, storage_errors
from pdeeg.tracking.query import has_results
from pdeeg.tracking.store import STORE_ERRORS, cause, open_store, tracking_uri, without_password


def run_folder(run_id: str, *, model: bool = True) -> Path:
    """Return the run's own folder if it still holds that run, and else a copy of its artifacts in the cache.

    Without ``model``, a copy leaves out the subfolders, which hold nearly all the bytes.
    """
    if not re.fullmatch(r"[0-9a-f]{32}", run_id):
        raise InputError(f"{run_id!r} is not an MLflow run id, which has 32 hexadecimal digits.")
    client = open_store().client
    try:
        run = client.get_run(run_id)
        if _holds(own := run.data.tags.get("folder", ""), run_id):
            return Path(own)
        if not has_results(run):
            raise InputError(f"The MLflow run {run_id} is {run.info.status} and holds no model. Name a finished run.")
        copy = workspace() / "cache" / ("runs" if model else "scores") / run_id
        if not copy.is_dir():
            require_client(run.info.artifact_uri)
            with atomic(copy, folder=True) as draft, storage_errors():
                files = [file for file in client.list_artifacts(run_id) if file.path in RUN_FILES]
                if not files:
                    raise InputError(f"The files of the MLflow run {run_id} are not in {run.info.artifact_uri}.")
                for file in files:
                    if model or not file.is_dir:
                        client.download_artifacts(run_id, file.path, str(draft))
    except STORE_ERRORS as error:
        message = f"{without_password(tracking_uri())} cannot give {run_id} ({cause(error)}). Check the id."
        raise InputError(message) from None
    return copy


def _holds(folder: str, run_id: str) -> bool:
    """Whether a folder holds this run. On Windows a mere look at ``//host/share`` would log in to that host."""
    record = Path(folder) / "run.json"
    elsewhere = folder.replace("\\", "/").startswith("//") and record.drive != workspace().drive
    with suppress(OSError, ValueError):
        if record.is_absolute() and not elsewhere and record.is_file():
            return read_stamped(record, FORMAT).get("mlflow_run_id") == run_id
    return False
