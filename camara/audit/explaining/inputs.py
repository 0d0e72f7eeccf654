"""The input rows behind a line, as of its close. The line's own recorded steps say which."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from camara.audit.explaining.sections import Evidence, Section
from camara.core.calendar import Month
from camara.core.messages import say
from camara.db.database import Tx, columns
from camara.registry.contracts import sellers_of
from camara.registry.versions import STORED, as_of
from camara.settlement.periods import Period
from camara.settlement.surplus.agreements import SUPPLIER_OFFSET

_INDEX = re.compile(r"\b(FIX|US_PPI|INPP|TIIE28)\(([0-9]{4}-[0-9]{2}(?:-[0-9]{2})?)\)")
_OF_PORTFOLIO = "portfolio = :portfolio"
_OF_CONTRACT = "portfolio = :portfolio AND contract = :contract"
_IN_PERIOD = "date >= :start AND date < :end"
_SUMMED_UP = {"meter", "prices", "hourly_factors", "surplus_deliveries"}


@dataclass(frozen=True, slots=True)
class ExplainedLine:
    ful: str
    fuf: str
    close: int
    period: str
    contract: int
    code: str
    version: int
    name: str
    amount: Decimal
    iva: Decimal
    section: str
    steps: list[list[str]]
    input_version: int
    rules: str
    against: str
    # What its period's charge came to with it. It is `amount`, unless the line is a correction.
    stood_at: Decimal


def explained_lines(
    tx: Tx, portfolio: str, folio: str, party: str | None = None
) -> list[ExplainedLine]:
    """Return the lines of a FUEC, FUF or FUL. If its statement was reissued, the last issue's."""
    return tx.all(
        ExplainedLine,
        f"""
        SELECT {columns(ExplainedLine)} FROM (
            SELECT l.*, input_version, k.rules, amount_now AS stood_at,
                   rank() OVER (ORDER BY l.close DESC) AS issue
            FROM issued_line l JOIN issued_statement s USING (portfolio, fuec, close)
            JOIN closed_period c USING (portfolio, close) JOIN calculation k
                ON (k.portfolio, k.period, k.close) = (l.portfolio, l.period, l.close)
            WHERE l.portfolio = :portfolio AND (ful = :folio OR fuf = :folio OR fuec = :folio)
            AND party = coalesce(:party, party)
        ) found WHERE issue = 1 ORDER BY version > 0, ful
        """,
        portfolio=portfolio,
        folio=folio,
        party=party,
    )


def input_sections(
    evidence: Evidence, line: ExplainedLine, *, every_row: bool, for_its_party: bool = False
) -> Iterator[Section]:
    """The files that the rows came from, and the rows, but for hourly ones unless `every_row`.

    A party gets only its own contract's rows, and no word of the files, which hold others' too.
    """
    formulas = " ".join(formula for _, formula, _, _ in line.steps)
    period = Period.parse(line.period)
    sellers = sellers_of(evidence.tx, evidence.portfolio, line.input_version)
    seller = next((each for each in sellers if each.contract == line.contract), None)
    indices = _INDEX.findall(formulas)
    values = {
        "version": line.input_version,
        "contract": line.contract,
        "code": line.code,
        "round": line.version,
        "start": period.days.start,
        "end": period.days.end,
        "node": seller and seller.node,
        "zone": seller and seller.price_zone,
        "year": period.last_month.year,
        "months": list(range(Month.of(period.days.start).number, period.last_month.number + 1)),
        "indices": [f"{series} {when}%" for series, when in indices],
    }
    files: list[Mapping[str, object]] = []
    tables = []
    for table, wanted in _wanted(formulas, is_seller=seller is not None, has_indices=bool(indices)):
        spec = STORED[table]
        if for_its_party and any(each.name == "contract" for each in spec.columns):
            wanted += " AND contract = :contract"
        rows = (
            f"FROM {as_of(table)} t "
            f"JOIN (SELECT id, name AS file, sha256, imported_by FROM input_file) f "
            f"ON f.id = version WHERE {wanted}"
        )
        summary = f"SELECT '{spec.name}' AS table, count(*) AS rows, file, sha256, imported_by "
        summary += f"{rows} GROUP BY id, 3, 4, 5 ORDER BY id"
        files += evidence.section("", summary, **values).rows
        if every_row or spec.name not in _SUMMED_UP:
            names = ", ".join(each.name for each in spec.columns if each.name != "portfolio")
            names += "" if for_its_party else ", file, file_row AS row"
            listed = f"SELECT {names} {rows} ORDER BY {', '.join(spec.key)}"
            tables.append(evidence.section(say("Input: {!t}", spec.name), listed, **values))
    if not for_its_party:
        yield Section(say("Input files, as of version {}", line.input_version), files)
    yield from tables


def _wanted(formulas: str, *, is_seller: bool, has_indices: bool) -> Iterator[tuple[str, str]]:
    """Yield each table that some formulas read, with the condition on its rows."""

    def uses(*names: str) -> bool:
        return any(name in formulas for name in names)

    if uses("reported_amount"):
        account = "(SELECT account FROM market_account WHERE number = :contract)"
        of_line = f"(operating_day, account, code) = (:start, {account}, :code)"
        yield ("daily_charges", f"{of_line} AND round <= :round")
    if uses("× offered_price", "× ctcp"):
        of_agreement = f"agreement = mod(:contract, {SUPPLIER_OFFSET})"
        yield ("surplus_agreements", of_agreement)
        yield ("surplus_deliveries", f"{of_agreement} AND {_IN_PERIOD}")
    if uses("base_", "fee_rate"):
        yield ("portfolios", _OF_PORTFOLIO)
    if uses("FAP"):
        yield ("buyer_contracts", _OF_PORTFOLIO)
    if is_seller:
        yield ("seller_contracts", _OF_CONTRACT)
        yield ("cod_extensions", _OF_CONTRACT)
        yield ("seller_changes", _OF_CONTRACT)
    if uses("missing_part_"):
        yield ("partial_operation", f"{_OF_CONTRACT} AND date < :end")
    if has_indices:
        yield ("indices", "series || ' ' || to_char(date, 'YYYY-MM-DD') LIKE ANY(:indices)")
    if uses("cels_transferred"):
        yield ("cel_transfers", f"{_OF_CONTRACT} AND {_IN_PERIOD}")
    if uses("produced_mwh"):
        yield ("meter", f"{_OF_CONTRACT} AND {_IN_PERIOD}")
        yield ("prices", f"market = 'MTR' AND node = :node AND {_IN_PERIOD}")
    if uses("hourly_factor"):
        of_zone = f"{_OF_PORTFOLIO} AND price_zone = :zone"
        last_year = f"SELECT max(year) FROM hourly_factors WHERE {of_zone} AND version <= :version"
        yield (
            "hourly_factors",
            f"{of_zone} AND month = ANY(:months) AND year = least(:year, ({last_year}))",
        )
