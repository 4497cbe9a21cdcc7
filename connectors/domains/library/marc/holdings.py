"""Copies, from holdings records and from the fields that library systems embed."""

from gbsflow.connectors.domains.library.description import Item
from gbsflow.connectors.domains.library.marc.record import Record, value, values

# The subfields of barcode, shelfmark, holder, location and copy number.
_LOCATION = ("p", "khijm", "a", "bc", "t")
_KOHA = ("p", "o", "a", "c", "th")
_SIRSI = ("i", "a", "m", "l", "c")
_UNIMARC_995 = ("f", "k", "b", "e", "l")
_UNIMARC_852 = ("m", "gj", "a", "b", "t")


def _item(field: str, layout: tuple[str, ...]) -> Item:
    return Item(*[" ".join(values(field, codes)) for codes in layout])


def marc21_items(record: Record) -> tuple[Item, ...]:
    fields = record.fields
    items = [_item(field, _LOCATION) for field in fields.get("852", ())]
    if pieces := fields.get("876"):
        # 852 then says where the pieces stand; it is not one more of them.
        shelf = items.pop() if len(items) == 1 else Item()
        items += [
            shelf._replace(barcode=value(field, "p"), copy=" ".join(values(field, "3t")) or shelf.copy)
            for field in pieces
        ]
    # Other systems use these local tags for other things, but then without a barcode or a shelfmark.
    items += [_item(field, _KOHA) for field in fields.get("952", ()) if values(field, "po")]
    items += [
        _item(field, _SIRSI) for field in fields.get("999", ()) if value(field, "i") and value(field, "a")
    ]
    return tuple(filter(any, items))


def unimarc_items(record: Record) -> tuple[Item, ...]:
    items = [_item(field, _UNIMARC_995) for field in record.fields.get("995", ())]
    items += [_item(field, _UNIMARC_852) for field in record.fields.get("852", ())]
    return tuple(filter(any, items))
