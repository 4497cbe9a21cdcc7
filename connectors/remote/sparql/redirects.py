"""Follows an endpoint's redirects with the query, and with the login only where that is safe."""

from http.client import HTTPMessage
from typing import IO
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, Request

_PROTOCOL_PARAMETERS = {"query", "default-graph-uri", "named-graph-uri"}
_PORTS = {"http": 80, "https": 443}


class QueryRedirects(HTTPRedirectHandler):
    """Replaces urllib's handler, which drops a posted query and passes a login on to any host."""

    def redirect_request(
        self, req: Request, fp: IO[bytes], code: int, msg: str, headers: HTTPMessage, newurl: str
    ) -> Request:
        old, new = urlsplit(req.full_url), urlsplit(newurl)
        if new.scheme not in _PORTS:
            fp.close()
            raise ValueError("the redirect is not to a web address")
        new = new._replace(netloc=new.netloc.rpartition("@")[2], fragment="")
        trusted = may_share_login(old, new)
        kept = {name: value for name, value in req.headers.items() if trusted or name != "Authorization"}
        posted = req.data.decode() if isinstance(req.data, bytes) else None
        # Any other parameter may be an API key.
        asked = [
            pair for pair in parse_qsl(posted or old.query) if trusted or pair[0] in _PROTOCOL_PARAMETERS
        ]
        given = dict(parse_qsl(new.query))
        missing = urlencode([(name, value) for name, value in asked if name not in given])
        if posted and code != 303 and "query" not in given:
            return Request(new.geturl(), missing.encode(), kept)
        # A 303, or a 302 with parameters of its own, names the finished result and not a moved endpoint.
        if not (code == 303 or (code == 302 and given) or "query" in given):
            new = new._replace(query="&".join(filter(None, (new.query, missing))))
        kept.pop("Content-type", None)
        return Request(new.geturl(), headers=kept)


def may_share_login(old: SplitResult, new: SplitResult) -> bool:
    """Whether a redirect stays on one server, or only moves from http to https."""
    before, after = ((url.scheme, url.port or _PORTS[url.scheme]) for url in (old, new))
    return old.hostname == new.hostname and (before == after or (before, after) == tuple(_PORTS.items()))
