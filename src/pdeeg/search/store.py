"""Trials in an Optuna database."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

import optuna
from filelock import FileLock
from optuna.storages import RDBStorage
from sqlalchemy import URL, create_engine, make_url, text
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.pool import NullPool

from pdeeg.base.address import HIDDEN, masked, with_driver
from pdeeg.base.errors import InputError
from pdeeg.base.files import atomic
from pdeeg.search.sampling import frozen
from pdeeg.search.space import Settings, Space
from pdeeg.search.trial import Trial

FORMAT = 1

_SET_UP_LOCK = int.from_bytes(b"pdeeg")
_SECONDS_FOR_OTHER_PROGRAMS = 120  # How long to wait while one that takes no turns, such as a dashboard, holds SQLite.


class Store:
    """One study. A trial is written once it has ended, in one transaction, so a kill leaves none running.

    Parameters
    ----------
    place
        A database's URL, an SQLite file, or None to keep nothing.
    """

    def __init__(self, place: str | Path | None, name: str, space: Space) -> None:
        self._place, self._space = place, space
        with _explained(place):
            storage = connect(place) if place else None
            with _alone(place):
                self._study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
                self._study.set_user_attr("format", FORMAT)
                trials = self._study.trials
        records = [trial.user_attrs.get("pdeeg") for trial in trials if trial.state.is_finished()]
        self._known = {record["number"]: Trial(**record) for record in records if record}

    def find(self, number: int, settings: Settings) -> Trial | None:
        """Return a trial that need not be run again. One that failed is, since the cause may have been mended."""
        trial = self._known.get(number)
        return trial if trial and trial.settings == settings and trial.state != "fail" else None

    def add(self, trial: Trial) -> None:
        if trial.state == "fail" and trial.number in self._known:
            return
        with _explained(self._place), _sqlite_turn(self._place):
            self._study.add_trial(frozen(self._space, trial))


def connect(place: str | Path) -> RDBStorage:
    if isinstance(place, str) and HIDDEN in place:
        raise InputError(f"The password of {masked(place)} was not kept. Give search.storage= again, in full.")
    with _explained(place), _alone(place):
        file = place if isinstance(place, Path) else _shared_file(place)
        if file and not file.exists():
            with atomic(file) as draft:  # A kill must not leave half of the tables.
                _open(draft)
        return _open(place)


def _open(place: str | Path) -> RDBStorage:
    url = with_driver(place) if isinstance(place, str) else URL.create("sqlite", database=str(place)).render_as_string()
    patience = {"timeout": _SECONDS_FOR_OTHER_PROGRAMS} if url.startswith("sqlite") else {}
    # With no pool, no connection outlives its statement, and the file can be moved.
    return RDBStorage(url, engine_kwargs={"poolclass": NullPool, "connect_args": patience})


def _shared_file(place: str | Path | None) -> Path | None:
    """Return the file of an SQLite URL, if its folder exists. A path is one fold's own file, which nobody shares."""
    if not (isinstance(place, str) and place.startswith("sqlite")):
        return None
    name = make_url(place).database
    if not name or name == ":memory:" or name.startswith("file:"):
        return None
    file = Path(name).resolve()
    return file if file.parent.is_dir() else None


def _sqlite_turn(place: str | Path | None) -> AbstractContextManager[object]:
    """Wait for a shared SQLite file, however long. SQLite gives up after a time, which a crowd of workers outlasts."""
    file = _shared_file(place)
    return FileLock(f"{file}.lock") if file else nullcontext()


@contextmanager
def _alone(place: str | Path | None) -> Iterator[None]:
    """Take turns at setting up a database. Optuna fails if two processes create its tables at once."""
    if not (isinstance(place, str) and place.startswith("postgres")):
        with _sqlite_turn(place):
            yield
        return
    with create_engine(with_driver(place), poolclass=NullPool).begin() as connection:
        connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _SET_UP_LOCK})
        yield


@contextmanager
def _explained(place: str | Path | None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (SQLAlchemyError, optuna.exceptions.OptunaError, ImportError, ValueError, RuntimeError) as error:
        if isinstance(place, Path):
            raise InputError(
                f"{place} cannot be used ({type(error).__name__}). Check the disk, or delete it."
            ) from error
        # A driver's own words may quote the password, so neither they nor the traceback are passed on.
        shown = masked(str(place)) if "://" in str(place) else "..."
        raise InputError(
            f"search.storage={shown} cannot be used ({type(error).__name__}). Give a URL such as sqlite:///studies.db, "
            "and check the password, that the database exists, and that its server is up."
        ) from None
