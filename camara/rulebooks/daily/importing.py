"""The charges of a statement that CENACE published, as rows of `daily_charges`."""

from collections.abc import Iterator

from camara.context import Context
from camara.core.errors import InputError
from camara.core.money import plain
from camara.folios import DailyFuf, DailyFul
from camara.integrations.ecd import DailyStatement
from camara.integrations.tables import Table
from camara.integrations.tables.specs_daily import DAILY_CHARGES
from camara.rulebooks.daily.billed import documents
from camara.rulebooks.daily.checking import discrepancies
from camara.settlement.daily.cycle import LAST_REGULAR_VERSION

_MOST_LISTED = 5


def as_table(context: Context, name: str, statement: DailyStatement) -> Table:
    """A statement that contradicts itself is refused, as nothing says which figure is right."""
    if found := discrepancies(statement, context.rules, context.calendar):
        raise InputError("\n".join(f"{name}: {each}" for each in found[:_MOST_LISTED]))
    rows = (
        [None if row.get(c.name) is None else str(row[c.name]) for c in DAILY_CHARGES.columns]
        for row in _charges(statement)
    )
    return Table(DAILY_CHARGES, name, enumerate(rows, 1))


def _charges(statement: DailyStatement) -> Iterator[dict[str, object]]:
    """Each says its invoice and its previous amount, so it needs no earlier version."""
    for document in documents(statement):
        fuf = DailyFuf.parse(document.fuf)
        disputed = fuf.version > LAST_REGULAR_VERSION
        for line in document.lines:
            ful, measure = DailyFul.parse(line.concept.ful), line.concept.measure
            row: dict[str, object] = {
                "account": statement.account,
                "operating_day": ful.statement.operating_day,
                "version": ful.version,
                "code": ful.code,
                "amount": plain(line.new),
                "description": line.concept.description or None,
                "estimated": statement.estimated,
                "dispute": f"FUECD {statement.fuecd}" if disputed else None,
                "statement_day": statement.operating_day if disputed else None,
                "invoice": fuf.issuer + "T" * (fuf.form == "T"),
                "previous_amount": plain(line.previous) if ful.version else None,
            }
            if measure:
                row |= {
                    "quantity": measure.quantity,
                    "unit": measure.unit or None,
                    "price": measure.price,
                }
            yield row
