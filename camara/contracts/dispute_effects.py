"""What corrected inputs do to the folio that is in dispute."""

from dataclasses import dataclass
from decimal import Decimal

from camara.context import Context
from camara.contracts.disputes import Dispute
from camara.core.money import ZERO
from camara.db.database import Tx, columns
from camara.registry.versions import current_version
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class LineEffect:
    """Before IVA. A positive amount is in the party's favour."""

    period: str
    code: str
    stood_before: Decimal
    stood_at: Decimal
    difference: Decimal


@dataclass(frozen=True, slots=True)
class DisputedLine:
    ful: str
    period: str
    contract: int
    code: str
    against: str
    amount: Decimal
    iva: Decimal


def disputed_lines(tx: Tx, dispute: Dispute) -> list[DisputedLine]:
    sql = f"SELECT {columns(DisputedLine)} FROM issued_line WHERE portfolio = :portfolio "
    sql += "AND :folio IN (ful, fuf, fuec) ORDER BY ful"
    return tx.all(DisputedLine, sql, portfolio=dispute.portfolio, folio=dispute.folio)


def effects_on(tx: Tx, context: Context, dispute: Dispute, since: int) -> list[LineEffect]:
    """Compare the folio's lines on the newest inputs with those on an earlier version.

    A document or a statement is also changed by a line that it did not have.
    """
    rulebook, found = context.rulebook(tx, dispute.portfolio), []
    lines = disputed_lines(tx, dispute)
    only = next((each.code for each in lines if each.ful == dispute.folio), None)
    for period, contract in sorted({(each.period, each.contract) for each in lines}):
        before, after = (
            rulebook.amounts(Period.parse(period), contract, version)
            for version in (since, current_version(tx))
        )
        for code in sorted(before.keys() | after.keys()):
            old, new = before.get(code, ZERO), after.get(code, ZERO)
            if old != new and only in (None, code):
                found.append(LineEffect(period, code, old, new, new - old))
    return found
