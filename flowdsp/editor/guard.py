"""Keeps other users and other web pages away from the server.

Any program on this machine can reach a loopback port, and any page in the browser can send requests
to one. So each address starts with a secret, and Host and Origin must name this very server.
"""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = "Refused. Open the whole address that `flowdsp edit` printed.\n"


class AccessGuard:
    """Passes on only the requests that come from the editor's own page.

    Attributes:
        launch_url: Leads to `url`, but only once. It is for starting a browser, whose command line
            other users can read.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")
        self._launch_token: str | None = secrets.token_urlsafe(24)
        self.url = f"http://{self._hosts[0]}/{token}/"
        self.launch_url = f"http://{self._hosts[0]}/{self._launch_token}/"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answerer = self._app if scope["type"] == "lifespan" else self._answerer(scope)
        await answerer(scope, receive, send_with_headers)

    def _answerer(self, scope: Scope) -> ASGIApp:
        is_socket = scope["type"] == "websocket"
        headers = Headers(scope=scope)
        host, origin = headers.get("host"), headers.get("origin")
        # A browser leaves Origin out only where it follows a link or loads a part of the page.
        only_reads = not is_socket and scope["method"] in ("GET", "HEAD")
        if host in self._hosts and (origin == f"http://{host}" or (not origin and only_reads)):
            given = scope["path"].removeprefix("/").partition("/")[0]
            if _matches(given, self._token):
                return self._app
            if only_reads and self._launch_token and _matches(given, self._launch_token):
                self._launch_token = None
                return RedirectResponse(self.url)
        return WebSocketClose() if is_socket else PlainTextResponse(_REFUSAL, 403)


def _matches(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
