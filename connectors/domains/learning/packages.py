"""IMS content packages: SCORM 1.1 to 2004, and Common Cartridge."""

import logging
import posixpath
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from gbsflow.common.safe_xml import parse_xml
from gbsflow.connectors.domains.languages import language_code
from gbsflow.connectors.domains.learning import prerequisites
from gbsflow.connectors.domains.learning.dublin_core import is_dublin_core, read_dublin_core
from gbsflow.connectors.domains.learning.elements import (
    Element,
    attribute,
    descendants,
    name_of,
    select,
    string,
    strings,
    texts,
)
from gbsflow.connectors.domains.learning.lom import is_lom, read_lom
from gbsflow.connectors.domains.learning.model import LearningObject, Link, Term, Text
from gbsflow.connectors.domains.learning.values import is_web_address
from gbsflow.errors import GbsflowError
from gbsflow.source import File

log = logging.getLogger(__name__)

_CANVAS_MODULES = "course_settings/module_meta.xml"
# By the start of a Common Cartridge resource's type. Each is described by an XML file with a title.
_TOOLS = {
    "imsdt": "discussion",
    "imswl": "web link",
    "imsqti": "assessment",
    "imsbasiclti": "external tool",
    "assignment": "assignment",
}


def is_manifest(element: Element) -> bool:
    return name_of(element) == "manifest" and bool(select(element, "organizations|resources"))


class Package:
    """A manifest, and the files beside it that it refers to."""

    def __init__(self, file: File, manifest: Element) -> None:
        self.used: set[Path] = set()
        """The files read as part of it."""
        self.damaged: dict[str, None] = {}
        """The names of the files among these that cannot be parsed."""
        self._file = file
        self._manifest = manifest
        self._cartridge = "imscc" in str(manifest.tag) or "Cartridge" in string(manifest, "metadata/schema")
        self._targets = {
            attribute(target, "identifier"): target
            for name in ("manifest", "resource")
            for target in descendants(manifest, name)
            if target is not manifest and attribute(target, "identifier")
        }
        self._unlisted = dict(self._targets)
        self._items: dict[str, Element] = {}
        self._objects: dict[str, LearningObject] = {}
        self.course = LearningObject(container=True)
        self._read()

    def _read(self) -> None:
        course, manifest = self.course, self._manifest
        course.labels += filter(None, [attribute(manifest, "identifier")])
        self._describe(course, manifest)
        standard = strings(manifest, "metadata/schema") + strings(manifest, "metadata/schemaversion")
        course.set_attribute("packaging", [" ".join(standard) or "IMS Content Packaging"])
        organizations = _organizations(manifest)
        for default in organizations[:1]:
            self._describe(course, default)
            self._add_items(course, default)
        for organization in organizations[1:]:
            course.links.append(Link("hasVersion", self._item(organization)))
        for resource in self._find_unlisted_lessons():
            course.links.append(Link("hasPart", self._item(resource)))
        self._drop_repeated_identifiers()
        self._hand_down(course)
        found = [
            *prerequisites.from_scripts(self._items),
            *prerequisites.from_sequencing(self._items, manifest),
        ]
        if self._cartridge and (modules := self._parse_file(_CANVAS_MODULES)) is not None:
            found += prerequisites.from_canvas_modules(modules)
        for item, required, condition in found:
            if item in self._objects and required in self._objects:
                self._objects[item].links.append(
                    Link("requires", self._objects[required], condition=condition)
                )
            else:
                course.flaws.append("prerequisites that name no item of their package")

    def _hand_down(self, whole: LearningObject) -> None:
        """Give each item that states no language, or no rights, those of the item or package around it."""
        for item in (link.target for link in whole.links if link.target.within is self.course):
            item.languages = item.languages or list(filter(language_code, whole.languages))
            if whole.rights and not item.rights:
                item.rights, item.licences, item.inherits_rights = whole.rights, whole.licences, True
            self._hand_down(item)

    def _drop_repeated_identifiers(self) -> None:
        """Drop identifiers that several objects share, since tools copy a course's metadata to items."""
        uses = Counter(
            name for one in (self.course, *self._objects.values()) for name in set(one.identifiers)
        )
        for item in self._objects.values():
            item.identifiers = [name for name in item.identifiers if uses[name] == 1]

    def _add_items(self, container: LearningObject, parent: Element) -> None:
        items = select(parent, "item")
        # A cartridge wraps its outline in one item that stands for nothing.
        if len(items) == 1 and name_of(parent) == "organization" and not _has_title_or_resource(items[0]):
            items = select(items[0], "item")
        for order, item in enumerate(items, 1):
            container.container = True
            container.links.append(Link("hasPart", self._item(item), order))

    def _item(self, element: Element) -> LearningObject:
        identifier = attribute(element, "identifier")
        if not identifier or identifier in self._objects:
            identifier = f"{identifier or 'item'}({len(self._objects) + 1})"
        item = self._objects[identifier] = LearningObject(labels=[identifier], within=self.course)
        self._items[identifier] = element
        self._describe(item, element)
        self._add_items(item, element)
        reference = attribute(element, "identifierref")
        target = element if name_of(element) == "resource" else self._targets.get(reference)
        # Opening a sub-manifest only once also ends one that refers to itself.
        first_use = self._unlisted.pop(reference, None) is not None
        if target is None:
            item.flaws += ["items that refer to no resource of their package"] if reference else []
        elif name_of(target) == "resource":
            self._add_resource(item, target, listed=target is not element)
        elif first_use:
            self._describe(item, target)
            for organization in _organizations(target)[:1]:
                self._add_items(item, organization)
        return item

    def _add_resource(self, item: LearningObject, resource: Element, *, listed: bool) -> None:
        if listed:
            self._describe(item, resource)
        location, tool = _location(resource), _tool(resource)
        if location:
            item.set_attribute("url" if is_web_address(location) else "location", [location])
        if tool:
            item.classify("hasType", Term(tool))
            if (descriptor := self._parse_file(location)) is not None:
                quizzes = [Text(attribute(quiz, "title")) for quiz in select(descriptor, "assessment")]
                item.titles = (
                    item.titles or texts(descriptor, "title") or [quiz for quiz in quizzes if quiz.value]
                )
                links = [attribute(url, "href") for url in select(descriptor, "url")]
                item.set_attribute(
                    "url", list(filter(is_web_address, links + strings(descriptor, "launch_url")))[:1]
                )
        if not item.titles and location:
            item.titles.append(Text(PurePosixPath(unquote(location)).name or location))

    def _find_unlisted_lessons(self) -> Iterator[Element]:
        """Yield the pages and tools that the outline does not list, but not pictures or settings."""
        needed = {attribute(one, "identifierref") for one in descendants(self._manifest, "dependency")}
        for identifier, resource in list(self._unlisted.items()):
            if name_of(resource) != "resource" or identifier in needed or select(resource, "variant"):
                continue
            page = attribute(resource, "type") == "webcontent" and _location(resource).endswith(
                (".html", ".htm")
            )
            lesson = page or _tool(resource) if self._cartridge else attribute(resource, "scormtype") == "sco"
            if lesson or select(resource, "metadata/lom|location"):
                yield resource

    def _describe(self, found: LearningObject, element: Element) -> None:
        found.titles += texts(element, "title")
        for metadata in select(element, "metadata"):
            records = [metadata, *metadata]
            for location in strings(metadata, "location"):
                if (root := self._parse_file(location)) is None:
                    log.info('%s: its metadata file "%s" cannot be read', self._file.name, location)
                    found.flaws.append("metadata files that a package names but that are missing or damaged")
                else:
                    records += [root, *select(root, "lom")]
            for record in records:
                if is_lom(record):
                    read_lom(record, found)
                elif is_dublin_core(record):
                    read_dublin_core(record, found)

    def _parse_file(self, location: str) -> Element | None:
        """Parse an XML file of the package, or return None. No file outside its folder is opened."""
        folder = self._file.path.parent.resolve()
        relative = posixpath.normpath(unquote(location).replace("\\", "/"))
        try:
            path = (folder / relative).resolve()
            if not (path.is_relative_to(folder) and path.is_file()):
                return None
        except (OSError, ValueError, RuntimeError):
            return None
        self.used.add(path)
        name = f"{self._file.name.removesuffix(self._file.path.name)}{relative}"
        try:
            return parse_xml(File(path, name))
        except GbsflowError as error:
            log.warning("%s", error)
            if path.suffix.lower() == ".xml":
                self.damaged[name] = None
            return None


def _organizations(manifest: Element) -> list[Element]:
    """Return a manifest's organizations, the default one first."""
    default = {attribute(element, "default") for element in select(manifest, "organizations")}
    found = select(manifest, "organizations/organization|tableofcontents")
    return sorted(found, key=lambda organization: attribute(organization, "identifier") not in default)


def _has_title_or_resource(item: Element) -> bool:
    return bool(strings(item, "title") or attribute(item, "identifierref"))


def _tool(resource: Element) -> str | None:
    return _TOOLS.get(attribute(resource, "type").partition("_")[0])


def _location(resource: Element) -> str:
    files = (attribute(file, "href") for file in select(resource, "file"))
    location = attribute(resource, "href") or next(files, "")
    bases = [attribute(element, "base") for element in reversed([resource, *resource.iterancestors()])]
    return location if not location or is_web_address(location) else "".join([*bases, location])
