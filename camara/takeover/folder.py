"""What a takeover's folder holds, once it is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from camara.integrations.tables import TableSpec
from camara.invoicing.receiving import Upload
from camara.registry.listed_rows import Listed


@dataclass(frozen=True, slots=True)
class Folder:
    tables: Mapping[str, Sequence[Listed]] = field(default_factory=dict)
    cfdis: Sequence[Upload] = ()

    def rows(self, spec: TableSpec) -> Sequence[Listed]:
        return self.tables.get(spec.name, ())
