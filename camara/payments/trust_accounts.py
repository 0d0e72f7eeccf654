"""Adding a trust account to a portfolio, and changing the one that pays. Each takes two people."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.integrations.bank.spei import is_clabe
from camara.ledger.balances import balances
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments.account_changes import accounts_of_parties
from camara.payments.orders import IN_TRANSIT, Run, orders, read_run
from camara.registry.bank_accounts import TrustAccount, add_account, bank_accounts
from camara.registry.contracts import find_portfolio, trust_account, trust_accounts
from camara.registry.versions import lock_for_import

TRUST_ACCOUNT = "trust account"


@dataclass(frozen=True, slots=True)
class Listed:
    clabe: str
    pays: bool
    pays_from: date | None
    balance: Decimal


def listed(tx: Tx, today: date, portfolio: str) -> list[Listed]:
    paying = trust_accounts(tx, today)[portfolio]
    return [
        Listed(each.clabe, each.clabe == paying, each.pays_from, balance_of(tx, each))
        for each in bank_accounts(tx, portfolio)
    ]


def balance_of(tx: Tx, account: TrustAccount, on: date | None = None) -> Decimal:
    name = accounts.bank(account.key)
    return balances(tx, account.portfolio, name, on=on).under(name).get(name, ZERO)


def lacking_for(tx: Tx, run: Run) -> Decimal:
    """Return how much must first be transferred to a run's account, from the portfolio's others."""
    own = bank_accounts(tx, run.portfolio)
    if len(own) == 1:
        return ZERO
    sent = [n for n in orders(tx, run.portfolio, status=list(IN_TRANSIT)) if n.run != run.number]
    alike = {
        n for n in {each.run for each in sent} if read_run(tx, run.portfolio, n).clabe == run.clabe
    }
    promised = total(each.payment.amount for each in sent if each.run in alike)
    there = total(balance_of(tx, each) for each in own if each.clabe == run.clabe)
    return max(run.total + promised - there, ZERO)


def request_account(
    tx: Tx, context: Context, portfolio: str, clabe: str, pays_from: date | None
) -> Request:
    """Ask to add an account, to have one pay from a day on, or both."""
    if pays_from and pays_from < context.today:
        raise InputError("{} has passed, and what was issued since cannot change.", pays_from)
    _check(tx, context, portfolio, clabe, pays_from)
    summary = say("Add the trust account {} to {}", clabe, portfolio)
    if pays_from:
        summary = say(
            "From {}, collect and pay {} through the account {}, in place of {}",
            pays_from,
            portfolio,
            clabe,
            trust_account(tx, portfolio, pays_from),
        )
    content = {"portfolio": portfolio, "clabe": clabe, "pays_from": pays_from}
    return requests.ask(tx, context, TRUST_ACCOUNT, summary, content)


def apply_account(tx: Tx, context: Context, request: Request) -> None:
    """A change that is approved late holds from its approval."""
    portfolio, clabe, day = (request.content[n] for n in ("portfolio", "clabe", "pays_from"))
    pays_from = max(date.fromisoformat(day), context.today) if day else None
    lock_for_import(tx)  # So that nothing is issued, planned or sent across the change.
    lock_ledger(tx, portfolio)
    _check(tx, context, portfolio, clabe, pays_from)
    add_account(tx, request.number, portfolio, clabe, pays_from)
    subject = say("The account of {} changes on {}.", portfolio, pays_from)
    body = say(
        "From that day, pay to the CLABE {}. Before you do, confirm it in the portal, or by a "
        "telephone number that you already have.",
        clabe,
    )
    for party in sorted(set(_parties_of(tx, portfolio))) if pays_from else ():
        key = f"{portfolio}:trust-account:{request.number}:{party}"
        raise_notice(tx, context.today, key, subject, body, party=party, grave=True)


def _check(tx: Tx, context: Context, portfolio: str, clabe: str, pays_from: date | None) -> None:
    if not is_clabe(clabe):
        raise InputError("{!r} is not a CLABE: it has 18 digits, the last a check digit.", clabe)
    if pays_from and trust_account(tx, portfolio, pays_from) == clabe:
        raise RefusedError("{} is already the account that pays on {}.", clabe, pays_from)
    trust_account(tx, portfolio, context.today)
    for each in (each for each in bank_accounts(tx) if each.clabe == clabe):
        if each.portfolio != portfolio or not pays_from:
            raise RefusedError("{} is an account of {!t}.", clabe, each.portfolio)
    for theirs in (n for n in accounts_of_parties(tx, context.today) if n.clabe == clabe):
        raise RefusedError("{} is an account of {!t}.", clabe, theirs.party)


def _parties_of(tx: Tx, portfolio: str) -> Iterator[str]:
    yield from tx.column("SELECT DISTINCT party FROM statement WHERE portfolio = :p", p=portfolio)
    if contracts := find_portfolio(tx, portfolio):
        yield from (each.party for each in contracts.sellers)
        yield from (each.party for each in contracts.buyers)
