"""Setting a party's overdue debts against what it is owed in the same portfolio."""

from dataclasses import asdict, dataclass
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing.open_items import open_items, spread
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.journal import lock_ledger
from camara.ledger.kinds import Kind
from camara.payments.account_tests import is_test
from camara.payments.changes import Changes
from camara.registry.parties import check_known

SET_OFF = "set-off"


@dataclass(frozen=True, slots=True)
class SetOff:
    portfolio: str
    party: str
    debts: dict[str, Decimal]
    credits: dict[str, Decimal]


def request_set_off(tx: Tx, context: Context, portfolio: str, party: str) -> Request:
    check_known(tx, party)
    found = _largest(tx, context, portfolio, party)
    if not found.debts:
        raise RefusedError("{} does not have both an overdue debt and something owed to it.", party)
    summary = say(
        "Set off {:,} for {} in {}: {} against {}",
        total(found.debts.values()),
        party,
        portfolio,
        ", ".join(found.debts),
        ", ".join(found.credits),
    )
    return requests.ask(tx, context, SET_OFF, summary, asdict(found))


def apply_set_off(tx: Tx, context: Context, request: Request) -> None:
    portfolio, party = request.content["portfolio"], request.content["party"]
    found = _largest(tx, context, portfolio, party)
    if not requests.is_unchanged(request, asdict(found)):
        raise RefusedError(
            "What {} owes or is owed has changed. Decline this, and ask again.", party
        )
    changes = Changes(tx, context, portfolio)
    postings = merged(
        Posting(changes.item(folio).account, sign * amount)
        for sign, parts in ((1, found.credits), (-1, found.debts))
        for folio, amount in parts.items()
    )
    cause = f"request-{request.number}"
    entry = Entry(
        Kind.SET_OFF.key(cause), context.today, cause, say("Set-off of overdue debts"), postings
    )
    changes.post(entry)
    for folio, amount in (found.debts | found.credits).items():
        changes.apply(entry, SET_OFF, folio, amount)
    changes.save()


def _largest(tx: Tx, context: Context, portfolio: str, party: str) -> SetOff:
    """Oldest first on both sides. A held balance is not the party's to use."""
    lock_ledger(tx, portfolio)
    items = [i for i in open_items(tx, portfolio) if i.party == party and i.awaits != "release"]
    debts = {i.folio: i.open for i in items if i.is_overdue(context.today)}
    credits = {i.folio: i.free for i in items if i.side != "receivable" and not is_test(i.folio)}
    amount = min(total(debts.values()), total(credits.values()))
    return SetOff(portfolio, party, spread(amount, debts.items()), spread(amount, credits.items()))
