"""Typed values as the text that a mapping sees."""

import json
import math
from datetime import date, datetime, time

EITHER_WAY = "[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
"""The numbers whose one mark may be a decimal mark or a thousands separator."""
DECIMAL_COMMA = "-?[0-9.]+,(?:[0-9]{1,2}|[0-9]{4,})"
"""The numbers whose comma can only be a decimal mark."""


def as_text(value: object) -> str | None:
    """A value as a person would write it: 7 and not 7.0, a day without its midnight, a list as lines."""
    match value:
        case None | str():
            return value
        case bool():
            return "true" if value else "false"
        case float():
            return _float_text(value)
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return "\n".join(filter(None, map(as_text, value)))
        case dict():
            return json.dumps(value, ensure_ascii=False, default=as_text)
        case bytes():
            try:
                return value.decode()
            except UnicodeDecodeError:
                return value.hex()
    return str(value)


def _float_text(value: float) -> str | None:
    if math.isnan(value):
        return None
    if not value.is_integer():
        return str(value)
    if abs(value) < 2**53:
        return str(int(value))
    # Its last digits may have been rounded, so it must not pass for an exact integer.
    return f"{value:.15e}" if abs(value) < 1e16 else str(value)
