"""Deposits, letters of credit and corporate guarantees, and each change to what they hold."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.billing import accounts
from camara.core.errors import NotFoundError
from camara.core.money import ZERO
from camara.db.database import Tx, columns
from camara.ledger.entries import PESOS, Entry, Posting, move

Kind = Literal["deposit", "dollars", "letter", "corporate"]
Purpose = Literal["guarantee", "reserve"]

PREFIX = "GARANTIA-"
# What counts toward the collateral that a defaulter must restore.
_OWN_MOVEMENTS = ("lodged", "drawn", "claimed", "reinstated", "restored")


@dataclass(frozen=True, slots=True)
class Instrument:
    """`lent` is what it has lent to the safety net. It is not in `balance`, but is still owned."""

    number: int
    contract: int
    party: str
    kind: Kind
    purpose: Purpose
    currency: str
    issuer: str | None
    rating: str | None
    reference: str | None
    expires_on: date | None
    balance: Decimal
    lent: Decimal

    @property
    def folio(self) -> str:
        return f"{PREFIX}{self.number}"

    @property
    def account(self) -> str:
        cash = accounts.GUARANTEE if self.purpose == "guarantee" else accounts.CONTRIBUTION
        return accounts.of(cash if self.kind == "deposit" else accounts.PLEDGED, self.party)

    def is_in_force(self, on: date) -> bool:
        return self.expires_on is None or on <= self.expires_on

    def pledging(self, amount: Decimal) -> tuple[Posting, ...]:
        """The postings of a paper that is lodged or, for a negative amount, given up."""
        held = accounts.DOLLARS if self.kind == "dollars" else accounts.PAPER
        return move(amount, debit=held, credit=self.account, commodity=self.currency)


@dataclass(frozen=True, slots=True)
class InstrumentMovement:
    instrument: int
    kind: str
    amount: Decimal
    # The default during which it moved, if it counts toward what that must restore.
    during: int | None


def instruments(tx: Tx, portfolio: str, on: date = date.max) -> list[Instrument]:
    """With their balances at the end of that day."""
    rows = tx.rows(
        """
        SELECT number, contract, party, kind, purpose, currency, issuer, rating, reference,
               expires_on, (
            SELECT coalesce(sum(amount), 0.00) FROM instrument_movement m
            WHERE (m.portfolio, m.instrument) = (i.portfolio, i.number) AND moved_on <= :on
        ), (
            SELECT coalesce(sum(owed), 0.00) FROM draw_part p
            JOIN draw d ON (d.portfolio, d.number) = (p.portfolio, p.draw)
            WHERE (p.portfolio, p.instrument) = (i.portfolio, i.number) AND drawn_on <= :on
        ) FROM instrument i WHERE portfolio = :portfolio ORDER BY contract, number
        """,
        portfolio=portfolio,
        on=on,
    )
    return [Instrument(*row) for row in rows]


def instrument(tx: Tx, portfolio: str, name: int | str, party: str | None = None) -> Instrument:
    """By its number or its folio. Given a party, another's is not found."""
    for each in instruments(tx, portfolio):
        if str(name).upper() in (str(each.number), each.folio) and party in (None, each.party):
            return each
    raise NotFoundError("{} has no collateral {!r}.", portfolio, name)


def add_instrument(tx: Tx, portfolio: str, **cells: object) -> Instrument:
    number = 1 + tx.value("SELECT count(*) FROM instrument WHERE portfolio = :p", p=portfolio)
    tx.insert("instrument", portfolio=portfolio, number=number, balance=ZERO, **cells)
    return instrument(tx, portfolio, number)


def deposit_of(tx: Tx, portfolio: str, contract: int, party: str, purpose: Purpose) -> Instrument:
    """All of a contract's cash for one purpose is one instrument."""
    for each in instruments(tx, portfolio):
        if (each.contract, each.kind, each.purpose) == (contract, "deposit", purpose):
            return each
    cells = {"contract": contract, "party": party, "purpose": purpose}
    return add_instrument(tx, portfolio, kind="deposit", currency=PESOS, **cells)


def change(
    tx: Tx,
    portfolio: str,
    changed: Instrument,
    kind: str,
    amount: Decimal,
    entry: Entry,
    pesos: Decimal | None = None,
) -> None:
    """The caller posts the entry. The database refuses to take a balance below zero."""
    default = tx.value(
        "SELECT number FROM party_default WHERE (portfolio, contract, kind) = (:p, :c, 'payment') "
        "AND cured_on IS NULL AND written_off_on IS NULL",
        p=portfolio,
        c=changed.contract,
    )
    moved = InstrumentMovement(
        changed.number, kind, amount, default if kind in _OWN_MOVEMENTS else None
    )
    _move(tx, portfolio, moved, amount if pesos is None else pesos, entry)


def movements_by(tx: Tx, portfolio: str, key: str) -> list[InstrumentMovement]:
    sql = f"SELECT {columns(InstrumentMovement)} FROM instrument_movement "
    sql += "WHERE (portfolio, entry_key) = (:p, :key) ORDER BY instrument"
    return tx.all(InstrumentMovement, sql, p=portfolio, key=key)


def take_back(
    tx: Tx, portfolio: str, moved: InstrumentMovement, amount: Decimal, reversal: Entry
) -> None:
    """Undo that much of a movement of cash. The caller posts the reversal."""
    _move(tx, portfolio, replace(moved, amount=-amount), -amount, reversal)


def _move(tx: Tx, portfolio: str, moved: InstrumentMovement, pesos: Decimal, entry: Entry) -> None:
    row = {"portfolio": portfolio, **asdict(moved)}
    tx.run(
        "UPDATE instrument SET balance = balance + :amount "
        "WHERE (portfolio, number) = (:portfolio, :instrument)",
        **row,
    )
    dated = {"entry_key": entry.key, "moved_on": entry.effective_on, "cause": entry.cause}
    tx.insert("instrument_movement", pesos=pesos, **dated, **row)
