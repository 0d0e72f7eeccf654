"""What each column is called and how it is shown, wherever it appears."""

import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Column:
    kind: str
    labels: dict[str, str]

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("money", "number", "count")

    @property
    def wraps(self) -> bool:
        return self.kind in ("text", "message", "long_code")


COLUMNS = {
    name: Column(kind, {"en": english, "es": spanish})
    for path in sorted(Path(__file__).with_name("headings").glob("*.toml"))
    for kind, columns in tomllib.loads(path.read_text(encoding="utf-8")).items()
    for name, (english, spanish) in columns.items()
}


def column(name: str) -> Column:
    return COLUMNS[name]
