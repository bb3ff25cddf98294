"""Where runs are tracked: the workspace's SQLite file, or the store that ``MLFLOW_TRACKING_URI`` names."""

import logging
import os
import sqlite3
import warnings
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from mlflow import MlflowClient
from mlflow.entities import Experiment, LifecycleStage
from mlflow.exceptions import MlflowException
from mlflow.utils.file_utils import local_file_uri_to_path
from sqlalchemy import URL, Connection, Engine, event
from sqlalchemy.exc import SQLAlchemyError

from pdeeg.base.address import masked, with_driver
from pdeeg.base.console import say
from pdeeg.base.disk import disk_full
from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic, clear_drafts
from pdeeg.base.workspace import workspace

with warnings.catch_warnings():
    # MLflow's tables use an option that SQLAlchemy 2.1 deprecates. Where warnings are errors, they would not load.
    warnings.filterwarnings("ignore", message="The ``noload`` loader strategy")
    from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

DATABASE = "mlflow.db"  # The name that plain `mlflow ui` looks for.
ARTIFACTS = "mlartifacts"
STORE_ERRORS = (MlflowException, SQLAlchemyError, sqlite3.Error, OSError)

# Without this tag the UI guesses the experiment's kind, and may open its view of language-model traces.
_KIND = {"mlflow.experimentKind": "custom_model_development"}
_PATH_COLUMNS = [("experiments", "artifact_location"), ("runs", "artifact_uri")]
_PATH_COLUMNS += [("model_versions", "source"), ("model_versions", "storage_location")]
_PATH_COLUMNS += [("logged_models", "artifact_location")]
_DATABASES = ("sqlite", "postgresql", "mysql", "mssql")


def _tidy(record: logging.LogRecord) -> bool:
    """MLflow logs a database's error, which may quote the password. Where it raises it too, one message is enough."""
    record.msg, record.args = without_password(record.getMessage()), ()
    return not record.exc_info


logging.getLogger("mlflow.store.db.utils").addFilter(_tidy)


@dataclass(frozen=True)
class Store:
    """A connection, and the experiment that runs go to.

    Attributes
    ----------
    location
        Where the experiment keeps artifacts.
    artifacts
        This workspace's folder for them. ``None`` if a server or the experiment's creator chose another kind of place.
    """

    client: MlflowClient
    experiment_id: str
    location: str = ""
    artifacts: Path | None = None


def tracking_uri() -> str:
    return with_driver(os.environ.get("MLFLOW_TRACKING_URI") or _sqlite_uri(workspace() / DATABASE))


def is_server(uri: str) -> bool:
    return uri.startswith(("http:", "https:", "databricks"))


def without_password(text: object) -> str:
    """Hide the credentials of every URI in a message."""
    return masked(text, os.environ.get("MLFLOW_TRACKING_URI", ""), user=True)


def cause(error: BaseException) -> str:
    """Return the first line of a store's error, without credentials."""
    return without_password(error).partition("\n")[0]


def open_store() -> Store:
    """Connect to the store, creating the database and the experiment on first use. Safe in parallel processes."""
    home, uri = workspace(), tracking_uri()
    own = uri == _sqlite_uri(home / DATABASE)
    try:
        home.mkdir(parents=True, exist_ok=True)
        with FileLock(home / f"{DATABASE}.lock"):
            if own and not (home / DATABASE).exists():
                clear_drafts(home, f".{DATABASE}.*")
                _create_database(home)
            client = MlflowClient(uri)
            # A server decides for itself where artifacts go.
            experiment = _experiment(client, None if is_server(uri) else home / ARTIFACTS)
            if own and not (home / DATABASE).is_symlink():  # A link leads to a database that others use too.
                _follow_move(home, experiment.artifact_location)
    except (*STORE_ERRORS, ImportError, ValueError) as error:
        if full := disk_full(error, home / DATABASE if own else None):
            raise full from None
        fix = (
            "Check that the workspace is writable. If the file is damaged, move it aside: runs' folders are kept."
            if own
            else "Check MLFLOW_TRACKING_URI, or unset it to track in the workspace."
        )
        raise InputError(f"MLflow cannot use {without_password(uri)} ({cause(error)}). {fix}") from None
    location = experiment.artifact_location
    per_workspace = uri.startswith(_DATABASES) and _in_a_workspace(location)
    return Store(client, experiment.experiment_id, location, home / ARTIFACTS if per_workspace else None)


def _in_a_workspace(location: str) -> bool:
    return location.startswith("file:") and location.endswith(f"/{ARTIFACTS}")


def _sqlite_uri(path: Path) -> str:
    return URL.create("sqlite", database=path.as_posix()).render_as_string()


def _create_database(home: Path) -> None:
    """Build the tables under another name, as MLflow cannot open a database whose set-up was interrupted."""
    say(f"Creating {home / DATABASE}.")
    with atomic(home / DATABASE) as draft:

        def skip_flushes(connection: Connection) -> None:
            """Spare the draft a wait for the disk after each of hundreds of steps. It is flushed once, at the end."""
            if connection.engine.url.database == draft.as_posix():
                connection.connection.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY")

        event.listen(Engine, "engine_connect", skip_flushes)
        try:
            SqlAlchemyStore(_sqlite_uri(draft), (home / ARTIFACTS).as_uri()).engine.dispose()
        finally:
            event.remove(Engine, "engine_connect", skip_flushes)


def _experiment(client: MlflowClient, artifacts: Path | None) -> Experiment:
    name = os.environ.get("MLFLOW_EXPERIMENT_NAME") or "pdeeg"
    experiment = client.get_experiment_by_name(name)
    if experiment is not None and experiment.lifecycle_stage == LifecycleStage.DELETED:
        # A deleted experiment keeps its name, and restoring it also restores its runs: set it aside instead.
        client.restore_experiment(experiment.experiment_id)
        client.rename_experiment(experiment.experiment_id, f"{name} (deleted, {experiment.experiment_id})")
        client.delete_experiment(experiment.experiment_id)
    elif experiment is not None:
        return experiment
    try:
        return client.get_experiment(client.create_experiment(name, artifacts.as_uri() if artifacts else None, _KIND))
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":  # The lock does not reach other workspaces.
            raise
    return _experiment(client, artifacts)


def _exists(uri: str) -> bool:
    try:
        return Path(local_file_uri_to_path(uri)).exists()
    except OSError:  # It is in a folder that this user may not read.
        return True


def _follow_move(home: Path, old: str) -> None:
    """Point a moved or copied workspace at its own artifacts. MLflow stores full paths, and has no call for this."""
    new = (home / ARTIFACTS).as_uri()
    if old == new or not _in_a_workspace(old):
        return

    def moved(there: str) -> str:
        """Files that are only at the old place belong to another workspace that uses this database."""
        here = new + there.removeprefix(old)
        return there if _exists(there) and not _exists(here) else here

    with closing(sqlite3.connect(home / DATABASE, timeout=20)) as database, database:
        database.create_function("moved", 1, moved)
        for table, column in _PATH_COLUMNS:
            under_old = f"substr({column}, 1, length(:old)) = :old"
            database.execute(f"UPDATE {table} SET {column} = moved({column}) WHERE {under_old}", {"old": old})
