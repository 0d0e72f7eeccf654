"""Lodging collateral. Cash is lodged by the bank's own line, and a paper by a second person."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from pydantic import TypeAdapter

from camara.access import requests
from camara.access.requests import Request
from camara.billing.open_items import open_items
from camara.context import Context
from camara.core.calendar import DAY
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
from camara.registry.parties import parties
from camara.registry.versions import hold_inputs
from camara.risk.collateral.arithmetic.exposure import letter_haircut
from camara.risk.collateral.banks import check_accepted
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import (
    Instrument,
    Purpose,
    add_instrument,
    change,
    deposit_of,
    instrument,
    instruments,
)
from camara.risk.collateral.prices import Prices
from camara.risk.collateral.valuing import holdings_of

LODGING = "collateral"
_NAMES = {
    "letter": say("letter of credit"),
    "corporate": say("corporate guarantee"),
    "dollars": say("deposit in dollars"),
}


@dataclass(frozen=True, slots=True)
class Paper:
    """What two people lodge on the strength of a document. Dollars have no `expires_on`."""

    contract: int
    kind: Literal["letter", "corporate", "dollars"]
    purpose: Purpose
    amount: Decimal
    currency: str
    issuer: str
    rating: str | None
    reference: str
    expires_on: date | None
    # The folio of the paper that it extends, raises or takes the place of.
    replaces: str | None = None
    # When the house got it, if not on the day on which it is lodged.
    delivered_on: date | None = None

    @classmethod
    def stored(cls, content: Mapping[str, Any]) -> "Paper":
        return TypeAdapter(cls).validate_python(content)


def as_a_deposit(contract: int, purpose: Purpose) -> Decision:
    def decide(changes: Changes, line: BankLine) -> Verdict:
        tx, portfolio, amount = changes.tx, changes.portfolio, line.movement.amount
        if amount < 0:
            return waits("a debit cannot be a deposit")
        number, party = owner_of_collateral(tx, changes.context, portfolio, contract, purpose)
        known, sender = parties(tx, changes.context.today), line.movement.counterparty_clabe
        owners = [key for key, each in known.items() if sender and each.clabe == sender]
        if owners and party not in owners:
            return waits("it came from {}, and contract {:03} is {}'s", owners[0], contract, party)
        deposit = deposit_of(tx, portfolio, number, party, purpose)
        entry = line.match(say("Lodged in {}", deposit.folio), [(deposit.account, amount)])
        change(tx, portfolio, deposit, "lodged", amount, entry)
        changes.post(entry)
        _tell(tx, changes.context, portfolio, deposit, entry, amount)
        return Verdict(Match.DEPOSIT, entry.description, deposit.folio)

    return decide


def request_lodging(tx: Tx, context: Context, portfolio: str, paper: Paper) -> Request:
    _, party = _checked(tx, context, portfolio, paper)
    if paper.replaces:
        hold_inputs(tx)
        with tx.attempt(keep=False):
            lodge_paper(tx, context, portfolio, paper)
    content = {"portfolio": portfolio, "paper": asdict(paper)}
    return requests.ask(tx, context, LODGING, summary_of(portfolio, party, paper), content)


def summary_of(portfolio: str, party: str, paper: Paper) -> str:
    what = _NAMES[paper.kind]
    summary = say(
        "Lodge the {!t} {} of {}, for {:,} {} until {}, as {!t} of {}, contract {:03} of {}",
        what,
        paper.reference,
        paper.issuer,
        paper.amount,
        paper.currency,
        paper.expires_on or say("it is released"),
        paper.purpose,
        party,
        paper.contract,
        portfolio,
    )
    return summary + say(", in place of {}", paper.replaces) if paper.replaces else summary


def apply_lodging(tx: Tx, context: Context, request: Request) -> None:
    portfolio, paper = request.content["portfolio"], Paper.stored(request.content["paper"])
    paper = replace(paper, delivered_on=paper.delivered_on or request.requested_on)
    hold_inputs(tx)
    lodged, entry = lodge_paper(tx, context, portfolio, paper)
    _tell(tx, context, portfolio, lodged, entry, paper.amount)


def lodge_paper(tx: Tx, context: Context, portfolio: str, paper: Paper) -> tuple[Instrument, Entry]:
    lock_ledger(tx, portfolio)
    contract, party = _checked(tx, context, portfolio, paper)
    columns = asdict(paper) | {"contract": contract, "party": party}
    for name in ("amount", "replaces", "delivered_on"):
        del columns[name]
    before = holdings_of(tx, context, portfolio) if paper.replaces else None
    lodged = add_instrument(tx, portfolio, **columns)
    prices = Prices(tx, context, paper.delivered_on or context.today)
    rate = 1 if paper.currency == PESOS else prices.rate("FIX").value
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
    if before and paper.replaces:
        _retire(before, instrument(tx, portfolio, paper.replaces), lodged)
    return lodged, entry


def _retire(before: Holdings, old: Instrument, new: Instrument) -> None:
    """Give up a paper for its successor, which must be worth as much or else be enough."""
    tx, context, portfolio = before.tx, before.context, before.name
    if old.balance:
        key, description = Kind.RELEASE.key(old.folio, new.folio), say("Replaced by {}", new.folio)
        entry = Entry(key, context.today, old.folio, description, old.pledging(-old.balance))
        # As a lodging taken back, so that only what is added meets a call or restores a draw.
        change(tx, portfolio, old, "lodged", -old.balance, entry, -before.as_delivered(old))
        post(tx, portfolio, context.actor, [entry])
    soon = context.today + DAY * max(context.rules.collateral.expiry_notice_days, default=0)
    if (ends := new.expires_on) and ends <= soon and ends < (old.expires_on or date.max):
        raise RefusedError(
            "It would expire on {}, before the {} that it replaces.", ends, old.folio
        )
    after = holdings_of(tx, context, portfolio)
    if old.is_in_force(context.today) and (
        after.as_delivered(instrument(tx, portfolio, new.number)) < before.as_delivered(old)
    ):
        if any(
            n.party == old.party and n.is_overdue(context.today) for n in open_items(tx, portfolio)
        ):
            raise RefusedError(
                "{} is overdue or in default, so nothing is released to it.", old.party
            )
        after.check_covered(old.contract, [old.purpose])


def _checked(tx: Tx, context: Context, portfolio: str, paper: Paper) -> tuple[int, str]:
    """Returns the number that it is kept under, and its party."""
    if paper.amount <= 0 or not paper.issuer or not paper.reference:
        raise InputError("It needs an issuer, a reference and an amount above zero.")
    if paper.delivered_on and paper.delivered_on > context.today:
        raise InputError("{} is still to come.", paper.delivered_on)
    if (ends := paper.expires_on or context.today) < context.today:
        raise RefusedError("It expired on {}.", paper.expires_on)
    has_allowance = paper.purpose == "guarantee" and find_portfolio(tx, portfolio)
    if paper.kind == "corporate" and not has_allowance:
        raise RefusedError("A corporate guarantee only backs the unsecured allowance.")
    rules, rating = context.rules.collateral, paper.rating or ""
    if paper.kind == "letter":
        check_accepted(tx, paper.issuer)
    if paper.kind == "letter" and letter_haircut(rating, context.today, ends, rules) is None:
        eligible = ", ".join(rules.haircuts[0].rates)
        raise RefusedError(
            "A letter's issuer must be rated {}, and this one is {!r}.", eligible, rating
        )
    number, party = owner_of_collateral(tx, context, portfolio, paper.contract, paper.purpose)
    old = instrument(tx, portfolio, paper.replaces, party) if paper.replaces else None
    if old and (old.contract, old.kind, old.purpose) != (number, paper.kind, paper.purpose):
        raise RefusedError("{} is of another kind, contract or purpose.", old.folio)
    if old and not old.balance:
        raise RefusedError("{} holds nothing. Lodge this as a new one.", old.folio)
    # One paper backs one contract, in whichever portfolio.
    for name in trust_accounts(tx):
        for each in instruments(tx, name):
            same = folded(f"{each.issuer}{each.reference}") == folded(
                paper.issuer + paper.reference
            )
            is_replaced = (name, each) == (portfolio, old)
            if same and each.balance and each.is_in_force(context.today) and not is_replaced:
                raise RefusedError(
                    "That paper is already lodged, as {} of {}. To extend or raise it, lodge it "
                    "with --replaces.",
                    each.folio,
                    name,
                )
    return number, party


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
