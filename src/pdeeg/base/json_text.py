"""JSON that may come from a stranger."""

import json
from typing import Any

MOST_LEVELS = 64  # pdeeg's own files have fewer than 10.


def parse_json(text: str | bytes) -> Any:
    """Like `json.loads`, but raise ValueError for nesting so deep that it would overflow the stack, now or later."""
    too_deep = ValueError(f"it is nested more than {MOST_LEVELS} levels deep")
    try:
        content = json.loads(text)
    except RecursionError:
        raise too_deep from None
    level = [content]
    for _ in range(MOST_LEVELS + 1):
        parents = [value for value in level if isinstance(value, dict | list)]
        if not parents:
            return content
        level = [child for parent in parents for child in (parent.values() if isinstance(parent, dict) else parent)]
    raise too_deep
