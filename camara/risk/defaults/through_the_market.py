"""Recovering a debt from what its debtor is owed in the daily market (Guide 3.8.7)."""

from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing.open_items import open_items
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.folios import MARKET
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments.diversions import Diversion, diversions, divert
from camara.registry.contracts import trust_accounts
from camara.registry.parties import parties
from camara.registry.versions import hold_inputs
from camara.risk.defaults import defaults
from camara.risk.defaults.debts import overdue

RECOVERY = "recovery through the market"


def request_recovery(
    tx: Tx, context: Context, portfolio: str, contract: int, agreement: str
) -> Request:
    """`agreement` says where the debtor agreed to it, without which the Guide does not allow it."""
    if not agreement.strip():
        raise InputError("Say in which clause or document the debtor agreed to this.")
    party, debt, taken = _planned(tx, context, portfolio, contract)
    summary = say(
        "Pay {:,} that {} is owed in the daily market to the account of {}, where it owes {:,}: "
        "{}. It agreed in: {}",
        total(taken.values()),
        party,
        portfolio,
        debt,
        ", ".join(taken),
        agreement,
    )
    content = {"portfolio": portfolio, "contract": contract, "documents": taken}
    return requests.ask(tx, context, RECOVERY, summary, content, besides={"agreement": agreement})


def apply_recovery(tx: Tx, context: Context, request: Request) -> None:
    portfolio, contract = request.content["portfolio"], request.content["contract"]
    party, _, taken = _planned(tx, context, portfolio, contract)
    requests.check_same(request, {"documents": taken})
    account = context.house.name, context.house.rfc, trust_accounts(tx, context.today)[portfolio]
    for folio in taken:
        divert(tx, request.number, Diversion(MARKET, folio, portfolio, party, *account))
    defaults.record_claim(tx, context, portfolio, contract, market=True)
    subject = say("What you are owed in the daily market goes to your debt in {}", portfolio)
    body = say("These documents pay it, and any excess comes back to you: {}.", ", ".join(taken))
    key = f"recovery:{request.number}"
    raise_notice(tx, context.today, key, subject, body, party=party, grave=True)


def _planned(
    tx: Tx, context: Context, portfolio: str, contract: int
) -> tuple[str, Decimal, dict[str, Decimal]]:
    """Take whole documents, the earliest first, until they and those on their way cover it."""

    both = sorted({MARKET, portfolio} & trust_accounts(tx).keys())
    if len(both) < 2:
        raise RefusedError("This needs a debt outside the daily market, and that market's books.")
    hold_inputs(tx)
    for name in both:
        lock_ledger(tx, name)
    party = defaults.in_default(tx, context, portfolio, contract).party
    debt = total(item.open for item in overdue(tx, context, portfolio).get(contract, []))
    known, already = parties(tx, context.today), diversions(tx, MARKET, context.today)
    owed = [
        item
        for item in open_items(tx, MARKET)
        if item.side == "payable" and item.fuec and known[item.party].rfc == known[party].rfc
    ]
    coming = (n for n in owed if n.folio in already and already[n.folio].owed_in == portfolio)
    lacking, taken = debt - total(each.free for each in coming), dict[str, Decimal]()
    for item in (each for each in owed if each.folio not in already):
        if total(taken.values()) < lacking:
            taken[item.folio] = item.free
    if not taken:
        raise RefusedError("{} is owed nothing more in the daily market that this needs.", party)
    return party, debt, taken
