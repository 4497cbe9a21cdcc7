"""An OAI-PMH repository to put behind `support.http.serve`, strict about the protocol."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from xml.sax.saxutils import quoteattr

from support.http import Reply, Request


def dublin_core(title: str, more: str = "") -> str:
    return (
        '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" '
        f'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>{title}</dc:title>{more}</oai_dc:dc>'
    )


def record(identifier: str, datestamp: str, metadata: str | None) -> str:
    """A record without metadata is a deletion."""
    status, body = (' status="deleted"', "") if metadata is None else ("", f"<metadata>{metadata}</metadata>")
    header = f"<identifier>{identifier}</identifier><datestamp>{datestamp}</datestamp>"
    return f"<record><header{status}>{header}</header>{body}</record>\n"


def response(
    body: str,
    arguments: Mapping[str, str],
    answered: str = "2024-01-01T00:00:00Z",
    base: str = "https://repository.example/oai",
) -> str:
    request = "".join(f" {name}={quoteattr(value)}" for name, value in arguments.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        f"<responseDate>{answered}</responseDate><request{request}>{base}</request>\n{body}</OAI-PMH>"
    )


@dataclass
class Repository:
    """Its clock moves on a day before and after each change."""

    formats: tuple[str, ...] = ("oai_dc",)
    deleted_record: str = "persistent"
    seconds: bool = True
    page_size: int = 2
    expiries: int = 0
    """How many resumption tokens it will refuse."""
    now: datetime = datetime(2024, 1, 1, 12)
    records: dict[str, tuple[str, str | None, str]] = field(default_factory=dict)
    _rests: list[list[str]] = field(default_factory=list)

    def put(self, identifier: str, metadata: str | None, set_spec: str = "") -> None:
        self.now += timedelta(days=1)
        self.records[identifier] = self._stamp()[: 20 if self.seconds else 10], metadata, set_spec
        self.now += timedelta(days=1)
        if metadata is None and self.deleted_record == "no":
            del self.records[identifier]

    def __call__(self, request: Request) -> Reply:
        return Reply(response(self._body(request.params), request.params, self._stamp()))

    def _stamp(self) -> str:
        return f"{self.now.isoformat()}Z"

    def _body(self, asked: Mapping[str, str]) -> str:
        if asked.get("verb") == "Identify":
            granularity = "YYYY-MM-DDThh:mm:ssZ" if self.seconds else "YYYY-MM-DD"
            return (
                f"<Identify><deletedRecord>{self.deleted_record}</deletedRecord>"
                f"<granularity>{granularity}</granularity></Identify>"
            )
        if asked.get("verb") == "ListMetadataFormats":
            each = "<metadataFormat><metadataPrefix>{}</metadataPrefix></metadataFormat>"
            return f"<ListMetadataFormats>{''.join(map(each.format, self.formats))}</ListMetadataFormats>"
        if "resumptionToken" in asked:
            if asked.keys() & {"metadataPrefix", "from", "until", "set"}:
                return '<error code="badArgument"/>'
            self.expiries -= 1
            if self.expiries >= 0:
                return '<error code="badResumptionToken"/>'
            return self._page(self._rests[int(asked["resumptionToken"].removeprefix("a&b|"))])
        if asked.get("metadataPrefix") not in self.formats:
            return '<error code="cannotDisseminateFormat"/>'
        forms = {len(asked[bound]) for bound in ("from", "until") if bound in asked}
        if len(forms) > 1 or (20 in forms and not self.seconds):
            return '<error code="badArgument">wrong granularity</error>'
        found = [
            record(identifier, stamp, metadata)
            for identifier, (stamp, metadata, set_spec) in self.records.items()
            if asked.get("from", "") <= stamp <= asked.get("until", "9") + "~"
            and asked.get("set", set_spec) == set_spec
        ]
        return self._page(found) if found else '<error code="noRecordsMatch"/>'

    def _page(self, records: list[str]) -> str:
        self._rests.append(records[self.page_size :])
        token = f"a&amp;b|{len(self._rests) - 1}" if self._rests[-1] else ""
        page = "".join(records[: self.page_size])
        return f"<ListRecords>{page}<resumptionToken>{token}</resumptionToken></ListRecords>"
