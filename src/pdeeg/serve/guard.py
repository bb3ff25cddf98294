"""Keeping other web sites away from the page, and the page away from the network."""

import re
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import JSONResponse

# Any port will do, so that the page works through an SSH tunnel.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    """Refuse a foreign Host, which a site that points its own name at this machine sends, and a foreign Origin."""
    host = ",".join(request.headers.getlist("host")).lower()
    response: Response
    if not _LOOPBACK.fullmatch(host):
        response = JSONResponse({"error": "This Host is not served. Use 127.0.0.1 or localhost."}, 403)
    elif any(origin.lower() != f"http://{host}" for origin in request.headers.getlist("origin")):
        response = JSONResponse({"error": "A request from another Origin is refused. Use pdeeg's own page."}, 403)
    else:
        response = await answer(request)
    response.headers.update(_HEADERS)
    return response
