"""A database's URL, with its driver or without its password. This module is light, so that the config can use it."""

import re

from pdeeg.base.errors import import_extra

HIDDEN = "***"


def with_driver(url: str) -> str:
    """Name the PostgreSQL driver that pdeeg installs. From version 2.1, SQLAlchemy would look for another."""
    scheme, _, rest = url.partition("://")
    if scheme not in ("postgres", "postgresql", "postgresql+psycopg2"):
        return url
    import_extra("psycopg2", "postgres", "A PostgreSQL database")
    return f"postgresql+psycopg2://{rest}"


def masked(text: str) -> str:
    """Hide the password of a URL, whether it stands before the host or among the options."""
    text = re.sub(r"(://[^:/\s]*:).*@", rf"\1{HIDDEN}@", text)
    return re.sub(r"(?i)((?:password|passwd|pwd)(?:=|%3D))[^&]*", rf"\1{HIDDEN}", text)
