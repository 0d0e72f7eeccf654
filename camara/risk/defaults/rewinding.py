"""Taking back what a default did with money that turns out never to have come."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.billing.open_items import items_named, spread
from camara.context import Context
from camara.core.calendar import DAY
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.ledger.journal import seq_of
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import BankLine
from camara.risk.collateral.instruments import movements_by
from camara.risk.defaults import defaults, draws
from camara.risk.defaults.defaults import Default, DrawPart
from camara.risk.defaults.recoveries import PREFIX, still_covered
from camara.risk.defaults.sources import FUND

# Each repayment's entry is numbered by the place of its event among the portfolio's.
_EVENTS = """
SELECT default_number, event, amount, party, row_number() OVER (ORDER BY id) AS place
FROM default_event WHERE portfolio = :portfolio ORDER BY id
"""


@dataclass(frozen=True, slots=True)
class Repayment:
    default: Default
    key: str
    seq: int
    amount: Decimal
    lender: str
    # After a write-off, the key of the recovery that it was made out of.
    out_of: str | None


def repaid_unduly(tx: Tx, default: Default, seq: int) -> Repayment | None:
    """Return the last repayment since an entry, while the debt is more than is still advanced."""
    advanced = total(part.owed for part in defaults.parts_of(tx, default))
    if default.written_off_on or advanced >= still_covered(tx, default):
        return None
    return next(iter(_since(tx, default, seq)), None)


def repaid_out_of(tx: Tx, portfolio: str, recovery: str) -> list[Repayment]:
    return [each for each in _repayments(tx, portfolio) if each.out_of == recovery]


def covered_by(tx: Tx, portfolio: str, line: BankLine) -> tuple[DrawPart, Default, list[Repayment]]:
    """Return the claim that a line paid, its default, and all that this has repaid since."""
    into_a_deposit = bool(movements_by(tx, portfolio, line.match_key))
    found = [
        (part, default)
        for default in defaults.defaults(tx, portfolio)
        for part in defaults.parts_of(tx, default)
        if (f"{draws.PREFIX}{part.draw}", part.received) == (line.subject, line.movement.amount)
        if bool(part.instrument) == into_a_deposit
    ]
    seq = seq_of(tx, portfolio, [line.match_key])[line.match_key]
    spent = seq_of(tx, portfolio, [Kind.DRAW.key(part.number) for part, _ in found])
    # Of two claims for one amount, it is the one whose money was used right after it.
    part, default = min(found, key=lambda n: abs(spent.get(Kind.DRAW.key(n[0].number), 0) - seq))
    if default.written_off_on:
        raise RefusedError(
            "{} was written off on {}, counting on {}, which can no longer be undone.",
            default.folio,
            default.written_off_on,
            line,
        )
    return part, default, _since(tx, default, seq)


def await_again(tx: Tx, part: DrawPart) -> None:
    draws.set_part(tx, part, received=None, owed=ZERO)


def owe_again(tx: Tx, context: Context, repaid: Repayment) -> None:
    """Have a default owe again what a reversed entry repaid."""
    default = repaid.default
    table = "default_loss" if repaid.out_of else "draw_part"
    rows = tx.rows(
        _LOSSES if repaid.out_of else _PARTS,
        p=default.portfolio,
        n=default.number,
        to=repaid.lender,
    )
    # Lenders are repaid from the last layer to the first, so the first is the last repaid.
    rooms = sorted(((str(n), room) for n, room in rows), key=lambda n: n[1] != repaid.amount)
    for number, amount in spread(repaid.amount, rooms).items():
        sql = f"UPDATE {table} SET owed = owed + :amount WHERE (portfolio, number) = (:p, :n)"
        tx.run(sql, amount=amount, p=default.portfolio, n=int(number))
    fund = context.rulebook(tx, default.portfolio).safety_net.fund
    if fund and repaid.out_of and repaid.lender == FUND:
        fund.note_recovered(default.number, -repaid.amount)
    defaults.note(tx, context, default, "repayment undone", repaid.amount, repaid.lender)


def reconsider(tx: Tx, context: Context, default: Default, since: date) -> list[str]:
    """Reopen a default that a mistake cured, or withdraw one that a mistake caused. Say which."""
    if default.kind != "payment" or not default.cured_on or default.cured_on + DAY < since:
        return []
    parts = defaults.parts_of(tx, default)
    sql = "SELECT folio FROM defaulted_item WHERE (portfolio, default_number) = (:p, :n)"
    folios = tx.column(sql, p=default.portfolio, n=default.number)
    is_unpaid = any(n.open for n in items_named(tx, default.portfolio, folios))
    owes_lenders = any(part.owed or part.received is None for part in parts)
    if not (is_unpaid or owes_lenders or defaults.to_restore(tx, default)):
        was_real = default.cured_on >= default.opened_on
        if was_real and not parts and defaults.was_paid_in_time(tx, default):
            defaults.cure(tx, context, default, default.opened_on - DAY)
            return [say("{} of {} is withdrawn", default.folio, default.party)]
        return []
    if later := defaults.open_default(tx, default.portfolio, default.contract):
        if owes_lenders:
            raise RefusedError(
                "This reopens {}, while {} is open on the same contract. Cure that first.",
                default.folio,
                later.folio,
            )
        return []  # The debt joins the one that is open.
    sql = "UPDATE party_default SET cured_on = NULL WHERE (portfolio, number) = (:p, :n)"
    tx.run(sql, p=default.portfolio, n=default.number)
    defaults.note(tx, context, default, "reopened")
    return [say("{} of {} is open again, and published", default.folio, default.party)]


def _since(tx: Tx, default: Default, seq: int) -> list[Repayment]:
    found = _repayments(tx, default.portfolio)
    return [each for each in found if each.default.number == default.number and each.seq > seq]


def _repayments(tx: Tx, portfolio: str) -> list[Repayment]:
    """Return those that stand, the last first."""
    known = {each.number: each for each in defaults.defaults(tx, portfolio)}
    found, written_off, recovery = [], set(), None
    for row in tx.rows(_EVENTS, portfolio=portfolio):
        if row.event == "written off":
            written_off.add(row.default_number)
        elif row.event == "recovered":
            recovery = Kind.RECOVER.key(row.place)
        elif row.event == "repaid":
            keys = Kind.REPAY.key(row.place), Kind.ITEM.key(f"{PREFIX}{row.place}")
            key, seq = next(iter(seq_of(tx, portfolio, keys).items()))
            if not seq_of(tx, portfolio, [Kind.REVERSAL.key(key)]):
                out_of = recovery if row.default_number in written_off else None
                default = known[row.default_number]
                found.append(Repayment(default, key, seq, row.amount, row.party, out_of))
    return found[::-1]


_PARTS = """
SELECT p.number, least(amount, received) - owed FROM draw_part p
JOIN draw d ON (d.portfolio, d.number) = (p.portfolio, p.draw)
WHERE (p.portfolio, default_number, lender) = (:p, :n, :to) AND received > 0 ORDER BY layer, 1
"""
_LOSSES = """
SELECT number, amount - owed FROM default_loss
WHERE (portfolio, default_number, lender) = (:p, :n, :to) ORDER BY layer, 1
"""
