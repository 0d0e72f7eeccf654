"""Giving collateral back: never below the minimum, and never to a party that owes."""

from contextlib import suppress
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.open_items import OpenItem, open_items, open_other_item
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, split
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import lock_ledger, post
from camara.ledger.kinds import Kind
from camara.payments.funds import funds
from camara.registry.versions import hold_inputs
from camara.risk.collateral.instruments import Instrument, change, instrument, instruments
from camara.risk.collateral.valuing import holdings_of, valuer_of
from camara.risk.defaults.debts import overdue
from camara.risk.defaults.defaults import is_unmended, open_defaults
from camara.settlement.gaps import MissingInputsError

RELEASE, WINDING_UP = "release of collateral", "winding up"


def request_release(
    tx: Tx, context: Context, portfolio: str, name: str, amount: Decimal | None
) -> Request:
    """With no amount, all that it holds."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    held = instrument(tx, portfolio, name)
    amount = held.balance if amount is None else amount
    with tx.attempt(keep=False):
        _release(tx, context, portfolio, held, amount, "LIBERACION-0")
    content = {"portfolio": portfolio, "instrument": held.number, "amount": amount}
    return requests.ask(tx, context, RELEASE, summary_of(portfolio, held, amount), content)


def summary_of(portfolio: str, held: Instrument, amount: Decimal) -> str:
    return say(
        "Release {:,} {} of {} of {} to {}",
        amount,
        held.currency,
        held.folio,
        portfolio,
        held.party,
    )


def apply_release(tx: Tx, context: Context, request: Request) -> None:
    portfolio, amount = request.content["portfolio"], Decimal(request.content["amount"])
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    held = instrument(tx, portfolio, request.content["instrument"])
    _release(tx, context, portfolio, held, amount, f"LIBERACION-{request.number}")


def releasable(tx: Tx, context: Context, portfolio: str) -> list[Instrument]:
    """What ended contracts still hold, and need no longer."""
    valuer, found = holdings_of(tx, context, portfolio), []
    held = [each for each in instruments(tx, portfolio) if each.balance]
    for each in (each for each in held if valuer.has_ended(each.contract)):
        with suppress(MissingInputsError):
            found += [] if valuer.minimum(each.contract, each.purpose).value else [each]
    return found


def request_winding_up(tx: Tx, context: Context, portfolio: str) -> Request:
    shares = _reserve_shares(tx, context, portfolio)
    listed = ", ".join(f"{party} {amount:,}" for party, amount in shares.items())
    summary = say("Return the reserve fund of {} to its contributors: {}", portfolio, listed)
    content = {"portfolio": portfolio, "shares": shares}
    return requests.ask(tx, context, WINDING_UP, summary, content)


def apply_winding_up(tx: Tx, context: Context, request: Request) -> None:
    portfolio = request.content["portfolio"]
    shares = _reserve_shares(tx, context, portfolio)
    if not requests.is_unchanged(request, {"portfolio": portfolio, "shares": shares}):
        raise RefusedError("The amounts have changed. Decline this, and ask again.")
    for party, amount in shares.items():
        if amount:
            item = OpenItem(
                f"FONDO{party}-{request.number}",
                None,
                party,
                "refund",
                context.today,
                amount,
                amount,
            )
            open_other_item(
                tx, context, portfolio, item, accounts.RESERVE, say("Share of the reserve fund")
            )
    for each in instruments(tx, portfolio):
        if each.purpose == "reserve" and each.balance:
            _give_back(
                tx,
                context,
                portfolio,
                each,
                each.balance,
                f"APORTACION{each.number}-{request.number}",
            )


def _release(
    tx: Tx, context: Context, portfolio: str, held: Instrument, amount: Decimal, folio: str
) -> None:
    if not 0 < amount <= held.balance:
        raise RefusedError(
            "{} holds {:,}, so {:,} cannot be released.", held.folio, held.balance, amount
        )
    _give_back(tx, context, portfolio, held, amount, folio)
    if not held.is_in_force(context.today):
        return
    in_default = is_unmended(tx, portfolio, held.party)
    debts = overdue(tx, context, portfolio).values()
    if in_default or any(items[0].party == held.party for items in debts):
        raise RefusedError("{} is overdue or in default, so nothing is released to it.", held.party)
    holdings_of(tx, context, portfolio).check_covered(held.contract, [held.purpose])


def _give_back(
    tx: Tx, context: Context, portfolio: str, held: Instrument, amount: Decimal, folio: str
) -> None:
    """Cash goes with the next payment run."""
    if held.kind == "deposit":
        item = OpenItem(folio, None, held.party, "refund", context.today, amount, amount)
        entry = open_other_item(
            tx, context, portfolio, item, held.account, say("Released from {}", held.folio)
        )
    else:
        entry = Entry(
            Kind.RELEASE.key(folio),
            context.today,
            held.folio,
            say("Released"),
            held.pledging(-amount),
        )
        post(tx, portfolio, context.actor, [entry])
    change(tx, portfolio, held, "released", -amount, entry)


def _reserve_shares(tx: Tx, context: Context, portfolio: str) -> dict[str, Decimal]:
    """What is nobody's in particular goes by all that each has ever contributed."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    valuer = valuer_of(tx, context, portfolio)
    is_owed = any(item.side == "receivable" for item in open_items(tx, portfolio))
    if valuer.plants or is_owed or open_defaults(tx, portfolio):
        raise RefusedError("{} still has contracts to settle or debts to collect.", portfolio)
    rows = tx.rows(
        "SELECT party, sum(pesos) FROM instrument_movement m "
        "JOIN instrument i ON (i.portfolio, i.number) = (m.portfolio, m.instrument) "
        "WHERE m.portfolio = :p AND purpose = 'reserve' AND m.kind = "
        "'lodged' GROUP BY 1 ORDER BY 1",
        p=portfolio,
    )
    if not rows:
        raise RefusedError("Nobody has contributed to the reserve fund of {}.", portfolio)
    return split(max(funds(tx, portfolio, context.today).reserve, ZERO), dict(map(tuple, rows)))
