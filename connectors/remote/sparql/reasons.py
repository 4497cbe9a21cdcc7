"""Finds an endpoint's reason for a failure in the body of its answer."""

import json
import re
from collections.abc import Iterable

_ENGINE_ERROR = re.compile(r"^(?:Virtuoso \w+ Error |(?:\w+\.)+\w*(?:Exception|Error)\b).*", re.MULTILINE)
_JAVA_WRAPPERS = re.compile(r"^(?:(?:\w+\.)+\w*Exception: )+(?=(?:\w+\.)+\w*(?:Exception|Error)\b)")
_TITLE = re.compile(r"<title>(.*?)</title>", re.IGNORECASE | re.DOTALL)


def find_reason(body: bytes, secrets: Iterable[str] = ()) -> str:
    """Return one short line, if any. `secrets` are hidden, since a server may repeat the request."""
    text = body.decode(errors="replace").strip()
    # Blazegraph puts its error between the query and a Java trace.
    if found := _ENGINE_ERROR.search(text):
        reason = _JAVA_WRAPPERS.sub("", found[0])
    elif text.startswith("<"):
        reason = title[1] if (title := _TITLE.search(text)) else ""
    else:
        reason = _reason_in_json(text) or text.partition("\n")[0]
    for secret in filter(None, secrets):
        reason = reason.replace(secret, "***")
    return " ".join("".join(c if c.isprintable() else " " for c in reason).split())[:200]


def _reason_in_json(text: str) -> str:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return ""
    match document:
        case {"exception": str(reason)} | {"message": str(reason)} | {"error": str(reason)}:
            return reason
    return ""
