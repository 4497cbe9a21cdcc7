"""Detects a record's kind (bibliographic, holdings or authority) and flavour (MARC21 or UNIMARC)."""

from gbsflow.connectors.domains.library.description import (
    OTHER_AUTHORITIES,
    Description,
    Holdings,
    UnreadableRecord,
    Withdrawal,
    with_title,
)
from gbsflow.connectors.domains.library.marc import authorities, marc21, unimarc
from gbsflow.connectors.domains.library.marc.holdings import marc21_items
from gbsflow.connectors.domains.library.marc.record import Record
from gbsflow.source import Skipped


def is_unimarc(record: Record) -> bool:
    fields = record.fields
    if "245" in fields:
        return False
    # In UNIMARC, 100 is coded data that begins with a date, and 101 exists.
    return "200" in fields or "101" in fields or record.value("100", "a")[:8].isdigit()


def _interpret_authority(record: Record, in_unimarc: bool) -> Description | Withdrawal | Skipped:
    # Authority records are numbered apart from bibliographic ones.
    number = f"authority {own}" if (own := record.first("001").strip()) else ""
    agency, revised = record.first("003").strip(), record.first("005")
    if record.leader[5:6] in ("d", "s", "x"):
        return Withdrawal(number, agency, revised)
    if not (found := authorities.describe(record, in_unimarc=in_unimarc)):
        return Skipped(OTHER_AUTHORITIES)
    found.record_id, found.agency, found.revised = number, agency, revised
    return found


def interpret(record: Record) -> Description | Holdings | Withdrawal | Skipped:
    status, kind = record.leader[5:6], record.leader[6:7]
    in_unimarc = is_unimarc(record)
    if "245" not in record.fields:
        if kind in ("w", "q") or (kind in ("y", "z") and in_unimarc):
            return Skipped("classification, community and reference records")
        if kind == "z" or (kind == "x" and in_unimarc):
            return _interpret_authority(record, in_unimarc)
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
    return with_title(found)
