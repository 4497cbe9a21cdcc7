"""Finding elements and their text, whatever their namespace."""

from collections.abc import Collection
from typing import TypeAlias

from lxml import etree

from gbsflow.common.safe_xml import local_name
from gbsflow.connectors.domains.library.description import unmapped

Element: TypeAlias = etree._Element


def find(element: Element, path: str) -> list[Element]:
    """The elements at a path such as "originInfo/place"."""
    return element.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def text(element: Element) -> str:
    return " ".join("".join(map(str, element.itertext())).split())


def texts(element: Element, path: str) -> list[str]:
    """The texts at a path that are not empty."""
    return [found for one in find(element, path) if (found := text(one))]


def first(element: Element, path: str) -> str:
    return next(iter(texts(element, path)), "")


def uris(element: Element) -> list[str]:
    """The URIs by which an element names the thing that it describes."""
    return [str(uri) for name, uri in element.items() if local_name(name) in ("valueURI", "href", "resource")]


def unmapped_children(element: Element, mapped: Collection[str], standard: str) -> tuple[str, ...]:
    names = {local_name(child.tag) for child in element.iterchildren("*") if text(child)}
    return tuple(unmapped(f"{standard} element {name}") for name in sorted(names) if name not in mapped)
