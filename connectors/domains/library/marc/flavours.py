"""Detects a record's kind (bibliographic, holdings or authority) and flavour (MARC21 or UNIMARC)."""

from gbsflow.connectors.domains.library.description import (
    UNTITLED,
    Description,
    Holdings,
    UnreadableRecord,
    Withdrawal,
)
from gbsflow.connectors.domains.library.marc import marc21, unimarc
from gbsflow.connectors.domains.library.marc.holdings import marc21_items
from gbsflow.connectors.domains.library.marc.record import Record
from gbsflow.source import Skipped


def is_unimarc(record: Record) -> bool:
    fields = record.fields
    if "245" in fields:
        return False
    # In UNIMARC, 100 is coded data that begins with a date, and 101 exists.
    return "200" in fields or "101" in fields or record.value("100", "a")[:8].isdigit()


def interpret(record: Record) -> Description | Holdings | Withdrawal | Skipped:
    status, kind = record.leader[5:6], record.leader[6:7]
    in_unimarc = is_unimarc(record)
    if "245" not in record.fields:
        if kind in ("z", "w", "q") or (kind in ("x", "y") and in_unimarc):
            return Skipped("authority and classification records")
        if kind in ("u", "v", "x", "y"):
            if status == "d":
                return Skipped("records marked as deleted")
            if not (link := record.first("004").strip()):
                raise UnreadableRecord(
                    "This holdings record has no field 004 to name its bibliographic record."
                )
            return Holdings(link, record.first("003").strip(), marc21_items(record))
    found = unimarc.describe(record) if in_unimarc else marc21.describe(record)
    if status == "d":
        return Withdrawal(found.record_id, found.agency, found.revised)
    if not found.title:
        titles = (found.part, *found.uniform_titles, found.subtitle, *found.variant_titles)
        if not (any(titles) or found.credits or found.isbns or found.publishers):
            raise UnreadableRecord(
                "The record has no title, name, ISBN or publisher, in MARC21 or in UNIMARC."
            )
        found.title = next(filter(None, titles), UNTITLED)
        found.flaws += ("records without a title proper",)
    return found
