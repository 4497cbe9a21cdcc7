import shutil
from pathlib import Path

import pytest
from support.learning import SAMPLE, Read, read_paths, read_texts


def manifest(items: str, resources: str = "", metadata: str = "", more: str = "") -> str:
    return (
        f'<manifest identifier="M1"><metadata>{metadata}</metadata><organizations>'
        f'<organization identifier="o"><title>Course</title>{items}</organization></organizations>'
        f"<resources>{resources}</resources>{more}</manifest>"
    )


def item(name: str, inside: str = "", reference: str = "") -> str:
    return f'<item identifier="{name}" identifierref="{reference}"><title>{name}</title>{inside}</item>'


def package(tmp_path: Path, text: str, **files: str) -> Read:
    return read_texts(tmp_path, {"p/imsmanifest.xml": text, **files})


@pytest.mark.parametrize(
    ("folder", "suffix"), [("first-steps-scorm", ".zip"), ("reading-cicero-cartridge", ".imscc")]
)
def test_a_package_is_one_record_zipped_or_not(tmp_path: Path, folder: str, suffix: str) -> None:
    archive = Path(shutil.make_archive(str(tmp_path / "p"), "zip", SAMPLE / folder))
    zipped = read_paths(tmp_path, archive.rename(archive.with_suffix(suffix)))
    assert zipped.facts() == read_paths(tmp_path, SAMPLE / folder).facts()
    assert zipped.facts() == read_paths(tmp_path, SAMPLE / folder / "imsmanifest.xml").facts()
    assert (len(zipped.places), zipped.rejected) == (1, [])


def test_a_cartridge_keeps_its_outline(tmp_path: Path) -> None:
    assert read_paths(tmp_path, SAMPLE / "reading-cicero-cartridge").rows(
        "contents", "container", "order", "object"
    ) == {
        ("A seminar on Cicero", "1", "Week 1: the letters"),
        ("Week 1: the letters", "1", "Who was Atticus?"),
        ("Week 1: the letters", "2", "Were the letters private?"),
    }


@pytest.mark.parametrize(
    ("script", "required", "alternatives"),
    [
        ("a &amp; b", "ab", False),
        ("a | b", "ab", True),
        ("1*{a, b}", "ab", True),
        ("a &amp; ~b", "a", False),
        ("~(a | b)", "", False),
        ('a = "passed" &amp; b = "failed"', "a", False),
        ('a &lt;&gt; "completed" &amp; b &lt;&gt; "not attempted"', "b", False),
    ],
)
def test_scorm_12_prerequisites(tmp_path: Path, script: str, required: str, alternatives: bool) -> None:
    read = package(
        tmp_path, manifest(item("a") + item("b") + item("c", f"<prerequisites>{script}</prerequisites>"))
    )
    condition = script if alternatives else None
    assert read.rows("prerequisites", "object", "required", "condition") == {
        ("c", name, condition) for name in required
    }
    assert not read.notes


@pytest.mark.parametrize(("action", "expected"), [("disabled", {("b", "a")}), ("skip", set())])
def test_scorm_2004_prerequisites(tmp_path: Path, action: str, expected: set[tuple[str, str]]) -> None:
    writes = """<sequencing><objectives><primaryObjective objectiveID="p">
      <mapInfo targetObjectiveID="G" writeSatisfiedStatus="true"/>
      </primaryObjective></objectives></sequencing>"""
    reads = """<sequencing IDRef="gate"><objectives><objective objectiveID="before">
      <mapInfo targetObjectiveID="G"/></objective></objectives></sequencing>"""
    gate = f"""<sequencingCollection><sequencing ID="gate"><sequencingRules><preConditionRule><ruleConditions>
      <ruleCondition referencedObjective="before" operator="not" condition="satisfied"/></ruleConditions>
      <ruleAction action="{action}"/>
      </preConditionRule></sequencingRules></sequencing></sequencingCollection>"""
    read = package(tmp_path, manifest(item("a", writes) + item("b", reads), more=gate))
    assert read.rows("prerequisites", "object", "required") == expected


def test_a_cartridge_has_prerequisites_and_tools_outside_its_outline(tmp_path: Path) -> None:
    resources = """<resource identifier="l" type="imswl_xmlv1p1"><file href="my%20link.xml"/></resource>
      <resource identifier="i" type="webcontent" href="logo.png"/>"""
    files = {
        "p/my link.xml": '<webLink><title>Atlas</title><url href="https://atlas.example"/></webLink>',
        "p/course_settings/module_meta.xml": """<modules><module identifier="b"><prerequisites>
          <prerequisite><identifierref>a</identifierref></prerequisite></prerequisites></module></modules>""",
        "p/quiz.json": "{broken",
    }
    text = manifest(item("a") + item("b"), resources, "<schema>IMS Common Cartridge</schema>")
    read = package(tmp_path, text, **files)
    assert read.rows("contents", "object", "order") == {("a", "1"), ("b", "2"), ("Atlas", None)}
    assert read.rows("prerequisites", "object", "required") == {("b", "a")}
    assert read.object("Atlas")["url"] == "https://atlas.example"
    assert not read.rejected


@pytest.mark.parametrize("location", ["absent.xml", "damaged.xml", "../outside.txt"])
def test_metadata_out_of_reach_costs_only_itself(tmp_path: Path, location: str) -> None:
    files = {"p/damaged.xml": "<lom>", "outside.txt": "<lom><general><title>Outside</title></general></lom>"}
    read = package(tmp_path, manifest(item("a"), metadata=f"<location>{location}</location>"), **files)
    assert read.rows("titles", "title") == {("Course",), ("a",)}
    assert any("missing or damaged" in note for note in read.notes)


def test_packages_from_one_template_stay_apart(tmp_path: Path) -> None:
    read = package(tmp_path, manifest(item("a")), **{"q/imsmanifest.xml": manifest(item("a") + item("b"))})
    assert len(read.rows("objects", "identifier")) == 5


def test_items_with_the_metadata_of_their_course_stay_apart(tmp_path: Path) -> None:
    lom = "<lom><general><identifier><entry>urn:x:course</entry></identifier></general></lom>"
    read = package(tmp_path, manifest(item("a", f"<metadata>{lom}</metadata>"), metadata=lom))
    assert read.rows("objects", "identifier") == {("urn:x:course",), ("urn:x:course#a",)}


def test_a_sub_manifest_is_opened_once(tmp_path: Path) -> None:
    inner = manifest(item("again", reference="M2")).replace("M1", "M2")
    read = package(tmp_path, manifest(item("a", reference="M2"), more=inner))
    assert read.rows("contents", "container", "object") == {("Course", "a"), ("a", "again")}
