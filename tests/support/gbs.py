"""Small schema files for tests."""

from collections.abc import Sequence
from pathlib import Path


def write_schema(
    folder: Path,
    name: str,
    entities: str = "",
    relationships: str = "",
    *,
    imports: Sequence[str] = (),
    other: str = "",
) -> Path:
    """Imports are on line 2, `other` on line 3, entities on line 4 and relationships on line 5."""
    imported = "".join(f'<import schema="{each}"/>' for each in imports)
    path = folder / f"{name}.gbs"
    path.write_text(
        f'<domain name="{name}">\n<imports>{imported}</imports>\n{other}\n<entities>{entities}</entities>\n'
        f"<relationships>{relationships}</relationships>\n</domain>\n",
        encoding="utf-8",
    )
    return path


def entity(name: str, *inside: str) -> str:
    return f'<entity name="{name}">{"".join(inside)}</entity>'


def attribute(name: str, datatype: str = "string", *values: str, **keys: str) -> str:
    inside = "".join(f'<value name="{value}"/>' for value in values)
    return f'<attribute name="{name}" datatype="{datatype}" {_keys(keys)}>{inside}</attribute>'


def relationship(name: str, *inside: str, **keys: str) -> str:
    return f'<relationship name="{name}" {_keys(keys)}>{"".join(inside)}</relationship>'


def reference(subject: str, object_: str) -> str:
    return f'<reference subject="{subject}" object="{object_}"/>'


def _keys(keys: dict[str, str]) -> str:
    return " ".join(f'{key}="{value}"' for key, value in keys.items())
