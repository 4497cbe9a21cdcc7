"""A real HTTP server on loopback.

with serve(lambda request: Reply(b"hello")) as server:
    get(server.url + "/path")
    assert server.requests[0].path == "/path"
"""

import hashlib
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    params: dict[str, str]
    """Those of the query string and of a posted form."""
    headers: Message
    body: bytes


@dataclass(frozen=True)
class Reply:
    body: bytes | str = b""
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)
    cut_at: int | None = None
    """Promise the whole body, but hang up after this many bytes."""
    has_length: bool = True


Responder = Callable[[Request], Reply]


@dataclass(frozen=True)
class Server:
    url: str
    """Without a closing slash."""
    requests: list[Request]


def files(contents: Mapping[str, bytes]) -> Responder:
    """Serve bytes by path, with ETags. Later changes to `contents` are seen."""

    def respond(request: Request) -> Reply:
        if request.path not in contents:
            return Reply(status=404)
        tag = f'"{hashlib.sha256(contents[request.path]).hexdigest()}"'
        if request.headers["If-None-Match"] == tag:
            return Reply(status=304)
        return Reply(contents[request.path], headers={"ETag": tag})

    return respond


def in_turn(*replies: Reply) -> Responder:
    """Give these replies in order, and the last one from then on."""
    waiting = list(replies)
    return lambda _: waiting.pop(0) if len(waiting) > 1 else waiting[0]


@contextmanager
def serve(respond: Responder) -> Iterator[Server]:
    requests: list[Request] = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            url = urlsplit(self.path)
            body = self.rfile.read(int(self.headers["Content-Length"] or 0))
            params = dict(parse_qsl(url.query, keep_blank_values=True))
            if self.headers.get_content_type() == "application/x-www-form-urlencoded":
                params.update(parse_qsl(body.decode(), keep_blank_values=True))
            request = Request(self.command, url.path, params, self.headers, body)
            requests.append(request)
            reply = respond(request)
            content = reply.body.encode() if isinstance(reply.body, str) else reply.body
            length = {"Content-Length": str(len(content))} if reply.has_length else {}
            # A client that timed out has gone by now.
            with suppress(ConnectionError):
                self.send_response(reply.status)
                for name, value in {**length, **reply.headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content[: reply.cut_at])

        do_POST = do_GET

        def log_message(self, format: str, *args: object) -> None:
            """Keep the tests' output clean."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01})
        thread.start()
        try:
            yield Server(f"http://127.0.0.1:{server.server_port}", requests)
        finally:
            server.shutdown()
            thread.join()
