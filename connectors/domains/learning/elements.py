"""Finding XML elements by name alone, since bindings differ in namespace and letter case."""

from collections.abc import Iterator
from functools import lru_cache

from lxml import etree

from gbsflow.common.safe_xml import local_name
from gbsflow.connectors.domains.learning.model import Text
from gbsflow.connectors.domains.learning.values import is_placeholder, normalise_text

Element = etree._Element

_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return local_name(tag).lower()


def name_of(element: Element) -> str:
    return _local(element.tag) if isinstance(element.tag, str) else ""


def select(element: Element, path: str) -> list[Element]:
    """The elements at a path in lower case, such as "general/identifier|catalogentry"."""
    found = [element]
    for step in path.split("/"):
        names = step.split("|")
        found = [child for parent in found for child in parent if name_of(child) in names]
    return found


def descendants(element: Element, name: str) -> Iterator[Element]:
    return (found for found in element.iter("*") if name_of(found) == name)


def attribute(element: Element, name: str) -> str:
    return next(
        (normalise_text(str(value)) for key, value in element.attrib.items() if _local(str(key)) == name), ""
    )


def content(element: Element) -> str:
    """All the text inside, with its line breaks."""
    if not len(element):
        return element.text or ""
    return etree.tostring(element, method="text", encoding="unicode", with_tail=False)


def text_of(element: Element) -> Text:
    return Text(normalise_text(content(element)), element.get("language") or element.get(_XML_LANG) or "")


def texts(element: Element, path: str) -> list[Text]:
    """The text at a path in each of its languages, whether or not it is wrapped as a LangString."""
    found = (text_of(one) for at in select(element, path) for one in select(at, "string|langstring") or [at])
    return [text for text in found if not is_placeholder(text.value)]


def strings(element: Element, path: str) -> list[str]:
    return [text.value for text in texts(element, path)]


def string(element: Element, path: str) -> str:
    return next(iter(strings(element, path)), "")
