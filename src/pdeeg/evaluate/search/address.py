"""A database's URL without its password. This module is light, so that the config can use it."""

import re

HIDDEN = "***"


def masked(text: str) -> str:
    """Hide the password of a URL, whether it stands before the host or among the options."""
    text = re.sub(r"(://[^:/\s]*:).*@", rf"\1{HIDDEN}@", text)
    return re.sub(r"(?i)((?:password|passwd|pwd)(?:=|%3D))[^&]*", rf"\1{HIDDEN}", text)
