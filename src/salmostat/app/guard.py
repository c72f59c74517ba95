"""Who may use the page: only someone on this computer who has its address.

The token is the first part of every path, and not a cookie, since a browser sends a cookie to every port of a host.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "content-security-policy": _POLICY,
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class Guard:
    """Refuses a request without the token, or from another site, before the application sees it."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._prefix = app, f"/{token}"
        self._hosts = {f"{host}{'' if port == 80 else f':{port}'}" for host in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        if refusal := self._refusal(scope):
            await PlainTextResponse(refusal, 403)(scope, receive, send_guarded)
        else:
            await self._app({**scope, "root_path": self._prefix}, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str:
        headers = Headers(scope=scope)
        hosts, origins = headers.getlist("host"), headers.getlist("origin")
        # A site that points its own name at this computer still sends that name as the host.
        if len(hosts) != 1 or hosts[0].lower() not in self._hosts:
            return "This page answers only at the address that `salmostat open` printed."
        if any(origin != f"http://{hosts[0].lower()}" for origin in origins):
            return "This page takes no requests from other sites."
        start = "/".join(scope["path"].split("/")[:2])
        if not secrets.compare_digest(start.encode(errors="replace"), self._prefix.encode()):
            return "Use the whole address that `salmostat open` printed. It is new each time the page is opened."
        return ""
