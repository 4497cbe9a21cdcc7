"""Successive runs of the OAI-PMH reader, each recalling the one before, as the engine makes them."""

from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp

from gbsflow.connectors.remote.oai_pmh import HarvestOptions, Record, harvest, live_records
from gbsflow.source import File, Source


@dataclass
class Runs:
    folder: Path
    recalled: Path | None = None
    readings: tuple[object, ...] = ()

    def source(self, **options: str) -> Source:
        scratch, memory = (Path(mkdtemp(dir=self.folder)) for _ in range(2))
        return Source(
            [], [], HarvestOptions.model_validate(options), self.folder, scratch, memory, self.recalled
        )

    def harvest(self, *urls: str, **options: str) -> dict[str, str | None]:
        source = self.source(**options)
        files = [file for url in urls for file in harvest(source, url, ("lom", "oai_dc")) or ()]
        return self._read(replace(source, files=files))

    def saved(self, **contents: str) -> dict[str, str | None]:
        source = self.source()
        files = [File(source.scratch / name, f"{name}.xml") for name in contents]
        for file, content in zip(files, contents.values(), strict=True):
            file.path.write_text(content, encoding="utf-8")
        return self._read(replace(source, files=files))

    def _read(self, source: Source) -> dict[str, str | None]:
        """The title of each live record."""
        self.readings = tuple(live_records(source))
        self.recalled = source.memory
        records = [found for found in self.readings if isinstance(found, Record)]
        assert len({(record.origin, record.position) for record in records}) == len(records)
        return {record.identifier: record.metadata.findtext("{*}title") for record in records}
