"""Where MLflow keeps its copies of a run's files, and putting them there."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path

from mlflow.exceptions import MlflowException
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import Engine, NullPool, create_engine, text

from pdeeg.base.errors import InputError
from pdeeg.tracking.store import STORE_ERRORS, Store, tracking_uri

# Not folds/, which is large and stays in the run's folder.
RUN_FILES = ["config.yaml", "run.json", "metrics.json", "predictions.csv", "windows.csv.gz", "folds.csv"]
RUN_FILES += ["history.csv", "quality.csv", "report.html", "report-files", "plots", "model"]

# The module that MLflow imports for a kind of storage, and the package that has it.
_CLIENTS = {
    **dict.fromkeys(("s3", "r2", "b2"), ("boto3", "boto3")),
    "gs": ("google.cloud.storage", "google-cloud-storage"),
    "wasbs": ("azure.storage.blob", "azure-storage-blob"),
    "abfss": ("azure.storage.filedatalake", "azure-storage-file-datalake"),
    "sftp": ("paramiko", "paramiko"),
}


def require_client(location: str) -> None:
    """Raise `InputError` if the library that reaches this storage is not installed. Nothing is contacted."""
    scheme = location.partition(":")[0].lower()
    if scheme not in _CLIENTS:
        return
    module, package = _CLIENTS[scheme]
    try:
        import_module(module)
    except ImportError:
        raise InputError(
            f"MLflow keeps this experiment's files in {location}, which needs {package}. Install it with "
            f"`pip install {package}`, or set MLFLOW_EXPERIMENT_NAME to an experiment that keeps them elsewhere."
        ) from None


def place_run(store: Store, run_id: str, location: str) -> None:
    """Point a run, whose artifacts are now at ``location``, at this workspace's folder for them."""
    if store.artifacts and (own := (store.artifacts / run_id / "artifacts").as_uri()) != location:
        _update("UPDATE runs SET artifact_uri = :location WHERE run_uuid = :id", run_id, own)


def place_model(store: Store, model_id: str, location: str) -> None:
    """Do for a logged model what `place_run` does for a run."""
    if store.artifacts and (own := (store.artifacts / "models" / model_id / "artifacts").as_uri()) != location:
        _update("UPDATE logged_models SET artifact_location = :location WHERE model_id = :id", model_id, own)


def local_folder(location: str) -> Path | None:
    return Path(local_file_uri_to_path(location)) if location.startswith("file:") else None


@contextmanager
def storage_errors() -> Iterator[None]:
    """Turn the errors of a storage's own library, which MLflow passes on as they are, into MLflow's."""
    try:
        yield
    except (*STORE_ERRORS, InputError):
        raise
    except Exception as error:
        raise MlflowException(f"{type(error).__name__}: {error}") from None


def _update(statement: str, key: str, location: str) -> None:
    """MLflow takes every location from the experiment, which workspaces share, and has no call to change one."""
    with _engine(tracking_uri()).begin() as connection:
        connection.execute(text(statement), {"id": key, "location": location})


@cache
def _engine(uri: str) -> Engine:
    waiting = {"timeout": 20} if uri.startswith("sqlite") else {}
    return create_engine(uri, poolclass=NullPool, connect_args=waiting)
