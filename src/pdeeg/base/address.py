"""A database's URL with its driver named. This module is light, so that the config can use it."""

from pdeeg.base.errors import import_extra
from pdeeg.base.passwords import HIDDEN, masked

__all__ = ["HIDDEN", "masked", "with_driver"]


def with_driver(url: str) -> str:
    """Name the PostgreSQL driver that pdeeg installs. From version 2.1, SQLAlchemy would look for another."""
    scheme, _, rest = url.partition("://")
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg2"):
        return url
    import_extra("psycopg2", "postgres", "A PostgreSQL database")
    return f"postgresql+psycopg2://{rest}"
