"""Finding and hiding the passwords of URLs. Nobody escapes a password, so it may hold any character."""

import re
from urllib.parse import quote, unquote

HIDDEN = "***"

_SCHEME = r"(?<![\w+.-])[\w+.-]+://"
_KEY = r"(?:password|passwd|pwd)(?:=|%3D)"
# A URL by itself, or as the value of a word on the command line.
_LONE_URL = re.compile(rf"(?:[^\s=:]+=)?['\"]?{_SCHEME}")
# host:port/path or user@host:port/path, where the colon starts no password.
_NO_PASSWORD = re.compile(r"(?:[^:/]*@)?(?:\[[\w:.%]*\](?::\d+)?|[^:/@]*:\d+)(?:[/?,.'\")][^@]*)?")


def masked(text: object, *urls: str, user: bool = False) -> str:
    """Hide the password of every URL in a text, whether it stands before the host or among the options.

    A driver that misreads a URL quotes pieces of its password as the host or the port. Those are hidden too.

    Parameters
    ----------
    urls
        URLs that the text is about, and may quote only in pieces.
    user
        Also hide the name before the password, which may itself be a token.
    """
    text, secrets = str(text), []
    for url in urls:
        hidden, found = _hide(url, user, lone=True)
        text = text.replace(url, hidden) if found else text
        secrets += found
    text, found = _hide(text, user, lone=bool(_LONE_URL.match(text)) and text.count("://") == 1)
    if not (pieces := _pieces(secrets + found)):
        return text
    # A URL whose password is hidden stays readable, even if its database has the same name as the password.
    words = "|".join(map(re.escape, pieces))
    pattern = rf"({_SCHEME}[^\s/]*\*\*\*@\S*)|(?<![^\W_])(?:{words})(?![^\W_])"
    return re.sub(pattern, lambda match: match[1] or HIDDEN, text, flags=re.IGNORECASE)


def _hide(text: str, user: bool, *, lone: bool) -> tuple[str, list[str]]:
    """Return the text without its passwords, and the passwords. In a ``lone`` URL, a space ends nothing."""
    value = r"[^&\n]+" if lone else r"'[^'\n]*'|\{[^}\n]*\}|[^&\s]+"
    spans = [match.span(1) for match in re.finditer(rf"(?i){_KEY}(\*\*\*(?![^&\s'\").,])|{value})", text)]
    secrets = [text[start:end] for start, end in spans]
    for match in re.finditer(rf"://((?:(?!(?<=[\s,;'\"(=]){_SCHEME}).)*)", text):
        if login := _login(match[1]):
            name, colon, password = login.partition(":")
            start = match.start(1)
            if user or password:
                spans.append((start if user else start + len(name + colon), start + len(login)))
            secrets.append(password)
    kept, position = [], 0
    for start, end in sorted(spans):
        if start >= position:
            kept += [text[position:start], HIDDEN]
        position = max(position, end)
    return "".join(kept) + text[position:], [secret for secret in secrets if secret not in ("", HIDDEN)]


def _login(rest: str) -> str:
    """Return ``user:password`` or ``user`` from what follows ``://``. Where in doubt, take the longer reading."""
    rest = re.split(rf"(?i)[?&;]{_KEY}", rest, maxsplit=1)[0]
    word = re.split(r"\s", rest, maxsplit=1)[0]
    if not re.match(r"[^:/]*:", word) or _NO_PASSWORD.fullmatch(word):
        return word.partition("/")[0].rpartition("@")[0]
    # A password may hold a space. So the host is the last that has a port or a path, if there is one.
    ends = [match.start() for match in re.finditer(r"@(?=[\w.-]*[:/])", rest)]
    last = word.rfind("@") if "@" in word else rest.rfind("@")
    return rest[: max(0, last, *ends)]


def _pieces(secrets: list[str]) -> list[str]:
    """Return the passwords, escaped and not, and their parts between a URL's separators. The longest come first."""
    whole = {form for secret in secrets for form in (secret, unquote(secret), quote(secret, safe=""))}
    parts = {part for secret in whole for part in re.split(r"[@/:?#&=,\[\]'\"()\s]", secret)}
    return sorted((whole | parts) - {""}, key=len, reverse=True)
