"""Stores claims that no source gives: links, the resolution, and the copy of the corrections.

They have a folder of their own, whose name is that of the run which made them with a suffix.
"""

import hashlib
import json
import secrets
from datetime import UTC, datetime
from typing import Any

from gbsflow.claims.model import CLAIMS, ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Rows
from gbsflow.claims.tables import content, save_claims
from gbsflow.common.sql import Database, scalar
from gbsflow.gbs import Schema


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()


def begin_claims(db: Database, state_folder: StateFolder, run: str) -> str:
    """Make a folder for derived claims, and return its name.

    Makes: the tables of `CLAIMS`, empty.
    """
    for table, columns in CLAIMS.items():
        db.execute(f"CREATE OR REPLACE TABLE {table} ({columns})")
    name = f"{run}-{secrets.token_hex(3)}"
    state_folder.claims(name).mkdir(parents=True)
    return name


def finish_claims(db: Database, state_folder: StateFolder, name: str, **fields: Any) -> ClaimsVersion:
    """Save the claims in the folder `name`, with these fields in their version.

    Reads: the tables of `CLAIMS`.
    """
    folder = state_folder.claims(name)
    save_claims(db, folder)
    (folder / "schema.json").write_text(Schema(name=fields["domain"]).model_dump_json(), "utf-8")
    domains = db.execute("SELECT DISTINCT unnest(label_list(names)) FROM domains ORDER BY 1").fetchall()
    defaults: dict[str, Any] = {
        "content": content(db),
        "precedence": 0,
        "built_on": {},
        "skipped": {},
        "notes": {},
    }
    version = ClaimsVersion(
        **(defaults | fields),
        run=name,
        domains=[domain for (domain,) in domains],
        made=datetime.now(UTC),
        rows=Rows(),
        nodes=scalar(db, "SELECT count(*) FROM nodes"),
        arcs=scalar(db, "SELECT count(*) FROM arcs"),
        is_source=False,
    )
    state_folder.write_version(version)
    return version
