"""Awarding an auction from files, and the files that come of it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from camara.app.unpacking import unpacked
from camara.auction.award import Award, award
from camara.auction.checks import PASSED_ON
from camara.auction.contracts import CONTRACT_TABLES, contract_files
from camara.auction.reading import read_auction
from camara.auction.report import Record, report
from camara.auction.rows import Tables
from camara.config.rules import Rules
from camara.core.errors import RefusedError
from camara.core.files import whole_file
from camara.core.messages import say
from camara.integrations.tables import read_tables
from camara.registry.loading import Source

CONTRACTS = "contracts"


@dataclass(frozen=True, slots=True)
class Result:
    award: Award
    report: Record
    tables: Tables
    rules: Rules

    def files(self, mark: str = "") -> tuple[dict[str, bytes], str | None]:
        """By name, with why the contracts are not among them, if they are not."""
        from camara.auction.report_pdf import report_pdf  # Slow to load.

        text = json.dumps(self.report, default=lambda n: f"{n:f}", ensure_ascii=False, indent=1)
        files = {
            "report.json": text.encode(),
            "report.pdf": report_pdf(self.award, self.rules, mark),
            "model.mps": self.award.standing.selection.mps,
        }
        if self.award.status != "awarded":
            return files, say("No contracts are written, as the award is not final.")
        try:
            contracts = contract_files(self.award, self.tables)
        except RefusedError as error:
            return files, str(error)
        return files | {f"{CONTRACTS}/{name}": each for name, each in contracts.items()}, None


def award_files(
    sources: Sequence[Source], rules: Rules, seconds: float, *, final: bool = False
) -> Result:
    tables = Tables()
    for source in unpacked(sources).data:
        with source.open() as stream:
            tables.add(read_tables(source.name, stream, tables.faults))
    awarded = award(read_auction(tables, rules), rules, seconds, final=final)
    return Result(awarded, report(awarded, rules), tables, rules)


def save(files: Mapping[str, bytes], folder: Path) -> None:
    """The contracts of an earlier award must not stay beside a report that says otherwise."""
    for table in (*CONTRACT_TABLES, *PASSED_ON):
        (folder / CONTRACTS / f"{table}.csv").unlink(missing_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with whole_file(folder / name) as file:
            file.write(content)
