"""Getting a run's files back from MLflow."""

import json
from contextlib import suppress
from pathlib import Path

from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic
from pdeeg.base.workspace import workspace
from pdeeg.tracking.store import STORE_ERRORS, open_store, tracking_uri, without_password


def run_folder(run_id: str, *, model: bool = True) -> Path:
    """Return the run's own folder if it still holds that run, and else a copy of its artifacts in the cache.

    Without ``model``, a copy leaves out the subfolders, which hold nearly all the bytes.
    """
    client = open_store().client
    try:
        run = client.get_run(run_id)
        own = Path(run.data.tags.get("folder", ""))
        with suppress(OSError, ValueError, KeyError):
            if json.loads((own / "run.json").read_bytes())["mlflow_run_id"] == run_id:
                return own
        if "subject_accuracy" not in run.data.metrics:
            raise InputError(f"The MLflow run {run_id} is {run.info.status} and holds no model. Name a finished run.")
        copy = workspace() / "cache" / ("runs" if model else "scores") / run_id
        if not copy.is_dir():
            with atomic(copy, folder=True) as draft:
                for path in [""] if model else [file.path for file in client.list_artifacts(run_id) if not file.is_dir]:
                    client.download_artifacts(run_id, path, str(draft))
    except STORE_ERRORS as error:
        cause = str(error).partition("\n")[0]
        raise InputError(without_password(f"{tracking_uri()} cannot give {run_id} ({cause}). Check the id.")) from error
    return copy
