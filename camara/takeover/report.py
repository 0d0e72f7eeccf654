"""The one report of a takeover, which its dry run and its approver both see."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from decimal import Decimal
from hashlib import sha256

from camara.audit.reports.values import in_places
from camara.billing import accounts
from camara.billing.history import differences
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx, as_json
from camara.ledger.balances import Balances, balances
from camara.payments.funds import Funds
from camara.registry.listed_rows import Listed
from camara.registry.parties import parties
from camara.settlement.periods import Period
from camara.takeover.billed import Billed, not_listed
from camara.takeover.cash import owned_by

# Each part of the cash, with the owners of the folder's table that it holds.
_OWNERS = {
    "payees": ("payees",),
    "held": ("held",),
    "collateral": ("guarantee", "contribution", "deposit interest"),
    "refunds": ("refund",),
    "suspense": ("suspense",),
    "reserve": ("reserve",),
    "operator": ("operator",),
}


@dataclass(frozen=True, slots=True)
class Balance:
    account: str
    commodity: str
    debit: Decimal | None
    credit: Decimal | None


@dataclass(frozen=True, slots=True)
class Owing:
    party: str
    name: str
    owes: Decimal
    is_owed: Decimal
    held: Decimal
    collateral: Decimal


@dataclass(frozen=True, slots=True)
class Cash:
    """`listed` is the folder's word, and `in_the_books` what follows from all of the folder."""

    owner: str
    listed: Decimal | None
    in_the_books: Decimal
    difference: Decimal | None


@dataclass(frozen=True, slots=True)
class Differing:
    ful: str
    period: str
    billed: Decimal | None
    calculated: Decimal
    difference: Decimal | None


@dataclass(frozen=True, slots=True)
class Report:
    portfolio: str
    start: str
    eve: date
    periods: int
    cfdis: int
    bills_differences: bool
    warnings: Sequence[str]
    cash: Sequence[Cash]
    parties: Sequence[Owing]
    differences: Sequence[Differing]
    trial_balance: Sequence[Balance]

    @property
    def digest(self) -> str:
        """What an approval is bound to: its figures, and none of its wording."""
        figures = {name: each for name, each in asdict(self).items() if name != "warnings"}
        return sha256(as_json(figures).encode()).hexdigest()[:12].upper()


# The report's tables, each with its title and its columns.
TABLES = {
    name: (title, [each.name for each in fields(kind)])
    for name, title, kind in (
        ("cash", say("Cash by owner"), Cash),
        ("parties", say("What each party owes and is owed"), Owing),
        ("differences", say("Billed and calculated, before IVA"), Differing),
        ("trial_balance", say("Opening trial balance"), Balance),
    )
}


def change_since(tx: Tx, portfolio: str, before: Balances) -> Balances:
    """Return what the takeover itself has posted, without any bank line that came before it."""
    now = balances(tx, portfolio).amounts
    moved = {key: amount - before.amounts.get(key, ZERO) for key, amount in now.items()}
    return Balances({key: amount for key, amount in moved.items() if amount})


def trial_balance(opening: Balances) -> Iterator[Balance]:
    for (account, commodity), amount in opening.amounts.items():
        shown = in_places(abs(amount), commodity)
        yield Balance(account, commodity, *((shown, None) if amount > 0 else (None, shown)))


def owing(tx: Tx, opening: Balances, today: date) -> Iterator[Owing]:
    for key, party in parties(tx, today).items():
        owes, is_owed, held, collateral = (
            total(-opening.of(accounts.of(each, key)) for each in group)
            for group in (
                (accounts.RECEIVABLE,),
                (accounts.PAYABLE, accounts.REFUND),
                (accounts.HELD,),
                (*accounts.COLLATERAL, accounts.PLEDGED),
            )
        )
        if owes or is_owed or held or collateral:
            yield Owing(key, party.name, ZERO - owes, is_owed, held, collateral)


def cash_by_owner(rows: Sequence[Listed], before: Funds, after: Funds) -> Iterator[Cash]:
    for part, owners in (*_OWNERS.items(), ("bank", ())):
        name = "collected" if part == "payees" else part
        booked = getattr(after, name) - getattr(before, name)
        listed = owned_by(rows, *owners) if rows else None
        yield Cash(part, listed, booked, None if listed is None else booked - listed)


def differing(tx: Tx, portfolio: str, billed: Sequence[Billed]) -> Iterator[Differing]:
    """Yield what was billed otherwise, and our own lines that a listed statement leaves out."""
    for each in differences(tx, portfolio):
        fuec = Period.parse(each.period).fuec(portfolio, each.contract, each.party)
        ful, more = str(fuec.line(each.code)), each.calculated - each.billed
        yield Differing(ful, each.period, each.billed, each.calculated, more)
    for line in not_listed(tx, portfolio, billed):
        yield Differing(line.ful, line.period, None, line.amount, None)
