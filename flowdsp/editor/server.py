"""The web server of `flowdsp edit`: the page's files, one WebSocket, uploads and downloads."""

from __future__ import annotations

import asyncio
import contextlib
import json
import os
import secrets
import signal
import socket
from collections.abc import AsyncIterator, Callable, Iterator
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import Scope
from starlette.websockets import WebSocket, WebSocketDisconnect

from flowdsp.editor import bounds
from flowdsp.editor.commands import obey
from flowdsp.editor.guard import AccessGuard
from flowdsp.editor.session import EditorSession
from flowdsp.errors import FlowError
from flowdsp.render.web.document import shared_style

_PACKAGE = Path(__file__).resolve().parent.parent
#: The folders of scripts. They are served under these paths, so that imports between them hold.
_SCRIPT_FOLDERS = ("editor/page", "render/web/assets")
#: The code with which a page's socket is closed when another page takes its place.
_REPLACED = 4000


class _Endpoints:
    def __init__(self, session: EditorSession) -> None:
        self.session = session
        self.page: WebSocket | None = None

    async def index(self, request: Request) -> Response:
        return FileResponse(_PACKAGE / "editor" / "page" / "index.html")

    async def style(self, request: Request) -> Response:
        return Response(shared_style(), media_type="text/css")

    async def socket(self, page: WebSocket) -> None:
        """Serve one page. There is one document and one undo history, so a newer page ends it."""
        await page.accept()
        older, self.page = self.page, page
        if older:
            with contextlib.suppress(RuntimeError, WebSocketDisconnect):
                await older.close(_REPLACED)
        sending = asyncio.create_task(_forward(self.session.connect(), page))
        try:
            while self.page is page:
                await obey(self.session, await page.receive_text())
        except (WebSocketDisconnect, RuntimeError, KeyError):  # KeyError: a message of bytes
            pass
        finally:
            sending.cancel()
            if self.page is page:
                self.page = None
                self.session.disconnect()

    async def upload(self, request: Request) -> Response:
        """Take a signal file for an input."""
        query = request.query_params
        if int(request.headers.get("content-length", 0)) > bounds.UPLOAD_BYTES:
            return _too_large()
        with self.session.scratch.new_file(query.get("name", "")) as (path, file):
            async for piece in request.stream():
                if file.tell() + len(piece) > bounds.UPLOAD_BYTES:
                    self.session.scratch.discard(path)
                    return _too_large()
                file.write(piece)
        self.session.feed(query.get("input", ""), file=str(path))
        return JSONResponse({})

    async def download(self, request: Request) -> Response:
        query = request.query_params
        bits = query.get("bits", "16")
        if not bits.isdecimal() or len(bits) > 3:
            raise FlowError("the word length is not a whole number", "Give one such as 16.")
        made = await self.session.download(
            query.get("kind", ""), query.get("signal", ""), int(bits)
        )
        details = json.dumps({"name": made.path.name, "warnings": made.warnings[:5]})
        tidy = BackgroundTask(self.session.scratch.discard, made.path)
        kind = "application/octet-stream"
        return FileResponse(made.path, 200, {"X-Details": details}, kind, tidy)


async def _forward(outbox: asyncio.Queue[str], page: WebSocket) -> None:
    with contextlib.suppress(WebSocketDisconnect, RuntimeError):
        while True:
            await page.send_text(await outbox.get())


def _too_large() -> Response:
    problem = f"the file is larger than {bounds.UPLOAD_BYTES // 2**20} MiB"
    return JSONResponse({"error": f"{problem}. Name it with -i when you start the editor."}, 413)


async def _explained(request: Request, error: Exception) -> Response:
    return JSONResponse({"error": str(error)}, 400)


def _application(session: EditorSession, token: str, started: Callable[[], None]) -> Starlette:
    @contextlib.asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with session.running():
            started()
            yield

    endpoints = _Endpoints(session)
    routes = [
        Route("/", endpoints.index),
        Route("/shared.css", endpoints.style),
        Route("/upload", endpoints.upload, methods=["POST"]),
        Route("/download", endpoints.download, methods=["POST"]),
        WebSocketRoute("/socket", endpoints.socket),
        *(Mount(f"/{each}", _Scripts(directory=_PACKAGE / each)) for each in _SCRIPT_FOLDERS),
    ]
    handlers = dict.fromkeys((FlowError, OSError), _explained)
    return Starlette(
        routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers, lifespan=lifespan
    )


class _Scripts(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if path.endswith(".js"):  # the registry of Windows often calls it plain text
            response.headers["content-type"] = "text/javascript; charset=utf-8"
        return response


def serve(session: EditorSession, port: int, announce: Callable[[str, str], None]) -> None:
    """Serve on the loopback interface until a signal ends it.

    Args:
        port: 0 takes any that is free.
        announce: Is given the page's address, and one that leads there only once.
    """
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise FlowError(f"cannot use port {port}: {reason}", "Leave --port out.") from None
    with listener:
        # Small messages would otherwise wait 40 ms for the acknowledgement of the one before.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token = secrets.token_urlsafe(24)
        app = _application(session, token, lambda: announce(guard.url, guard.launch_url))
        guard = AccessGuard(app, token, listener.getsockname()[1])
        config = uvicorn.Config(
            guard,
            ws="wsproto",
            ws_max_size=bounds.MESSAGE_BYTES,
            ws_per_message_deflate=False,
            lifespan="on",
            proxy_headers=False,
            log_level="error",
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        with _ending_on_hangup(server):
            server.run([listener])


@contextlib.contextmanager
def _ending_on_hangup(server: uvicorn.Server) -> Iterator[None]:
    """Let a closed terminal end the server in good order, as uvicorn lets Ctrl-C do."""
    hangup = getattr(signal, "SIGHUP", None)
    if hangup is None or signal.getsignal(hangup) in (signal.SIG_IGN, None):
        yield
        return
    before = signal.signal(hangup, lambda *_: setattr(server, "should_exit", True))
    try:
        yield
    finally:
        signal.signal(hangup, before)
