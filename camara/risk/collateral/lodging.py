"""Lodging collateral. Cash is lodged by the bank's own line, and a paper by a second person."""

from dataclasses import asdict, dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from camara.access import requests
from camara.access.requests import Request
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import exact, rounded
from camara.core.text import folded
from camara.db.database import Tx
from camara.ledger.entries import PESOS, Entry
from camara.ledger.journal import lock_ledger, post
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.payments.bank_lines import BankLine
from camara.payments.changes import Changes
from camara.payments.suspense import Decision
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.contracts import find_portfolio, trust_accounts
from camara.risk.collateral.arithmetic.exposure import letter_haircut
from camara.risk.collateral.instruments import (
    Instrument,
    Purpose,
    add_instrument,
    change,
    deposit_of,
    instruments,
)
from camara.risk.collateral.prices import Prices
from camara.risk.collateral.valuing import holdings_of

LODGING = "collateral"


@dataclass(frozen=True, slots=True)
class Paper:
    contract: int
    kind: Literal["letter", "corporate"]
    purpose: Purpose
    amount: Decimal
    currency: str
    issuer: str
    rating: str | None
    reference: str
    expires_on: date


def as_a_deposit(contract: int, purpose: Purpose) -> Decision:
    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, portfolio, amount = changes.tx, changes.portfolio, line.movement.amount
        if amount < 0:
            return waits("a debit cannot be a deposit")
        number, party = owner_of_collateral(tx, changes.context, portfolio, contract, purpose)
        deposit = deposit_of(tx, portfolio, number, party, purpose)
        entry = line.match(say("Lodged in {}", deposit.folio), [(deposit.account, amount)])
        change(tx, portfolio, deposit, "lodged", amount, entry)
        changes.post(entry)
        _tell(tx, changes.context, portfolio, deposit, entry, amount)
        return Verdict(Match.DEPOSIT, entry.description, deposit.folio)

    return decide


def request_lodging(tx: Tx, context: Context, portfolio: str, paper: Paper) -> Request:
    _, party = _checked(tx, context, portfolio, paper)
    what = say("letter of credit") if paper.kind == "letter" else "corporate guarantee"
    summary = say(
        "Lodge the {!t} {} of {}, for {:,} {} until {}, as {!t} of {}, contract {:03} of {}",
        what,
        paper.reference,
        paper.issuer,
        paper.amount,
        paper.currency,
        paper.expires_on,
        paper.purpose,
        party,
        paper.contract,
        portfolio,
    )
    content = {"portfolio": portfolio, "paper": asdict(paper)}
    return requests.ask(tx, context, LODGING, summary, content)


def apply_lodging(tx: Tx, context: Context, request: Request) -> None:
    portfolio, stored = request.content["portfolio"], request.content["paper"]
    typed = {
        "amount": Decimal(stored["amount"]),
        "expires_on": date.fromisoformat(stored["expires_on"]),
    }
    paper = Paper(**stored | typed)
    lodged, entry = lodge_paper(tx, context, portfolio, paper)
    _tell(tx, context, portfolio, lodged, entry, paper.amount)


def lodge_paper(tx: Tx, context: Context, portfolio: str, paper: Paper) -> tuple[Instrument, Entry]:
    lock_ledger(tx, portfolio)
    contract, party = _checked(tx, context, portfolio, paper)
    columns = asdict(paper) | {"contract": contract, "party": party}
    del columns["amount"]
    lodged = add_instrument(tx, portfolio, **columns)
    rate = 1 if paper.currency == PESOS else Prices(tx, context, context.today).rate("FIX").value
    entry = Entry(
        Kind.LODGE.key(lodged.folio),
        context.today,
        lodged.folio,
        say("Lodged"),
        lodged.pledging(paper.amount),
    )
    change(
        tx, portfolio, lodged, "lodged", paper.amount, entry, rounded(exact(paper.amount) * rate)
    )
    post(tx, portfolio, context.actor, [entry])
    return lodged, entry


def _checked(tx: Tx, context: Context, portfolio: str, paper: Paper) -> tuple[int, str]:
    """Returns the number that it is kept under, and its party."""
    if paper.amount <= 0 or not paper.issuer or not paper.reference:
        raise InputError("It needs an issuer, a reference and an amount above zero.")
    if paper.expires_on < context.today:
        raise RefusedError("It expired on {}.", paper.expires_on)
    has_allowance = paper.purpose == "guarantee" and find_portfolio(tx, portfolio)
    if paper.kind == "corporate" and not has_allowance:
        raise RefusedError("A corporate guarantee only backs the unsecured allowance.")
    rules, rating = context.rules.collateral, paper.rating or ""
    if (
        paper.kind == "letter"
        and letter_haircut(rating, context.today, paper.expires_on, rules) is None
    ):
        eligible = ", ".join(rules.haircuts[0].rates)
        raise RefusedError(
            "A letter's issuer must be rated {}, and this one is {!r}.", eligible, rating
        )
    # One paper backs one contract, in whichever portfolio.
    for name in trust_accounts(tx):
        for each in instruments(tx, name):
            same = folded(f"{each.issuer}{each.reference}") == folded(
                paper.issuer + paper.reference
            )
            if same and each.balance and each.is_in_force(context.today):
                raise RefusedError("That paper is already lodged, as {} of {}.", each.folio, name)
    return owner_of_collateral(tx, context, portfolio, paper.contract, paper.purpose)


def owner_of_collateral(
    tx: Tx, context: Context, portfolio: str, contract: int, purpose: Purpose
) -> tuple[int, str]:
    number, party = context.rulebook(tx, portfolio).safety_net.answering_for(contract)
    if purpose == "reserve" and not holdings_of(tx, context, portfolio).is_exposed(contract):
        raise RefusedError("{} does not contribute to the reserve fund.", party)
    return number, party


def _tell(
    tx: Tx, context: Context, portfolio: str, lodged: Instrument, entry: Entry, amount: Decimal
) -> None:
    subject = say(
        "We received {:,} {} as {} of {}", amount, lodged.currency, lodged.folio, portfolio
    )
    raise_notice(tx, context.today, f"{portfolio}:{entry.key}", subject, party=lodged.party)
