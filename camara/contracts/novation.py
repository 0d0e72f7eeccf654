"""Older contracts joining as a portfolio of their own (Guide 11)."""

from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.access.requests import Request
from camara.billing.open_items import OpenItem
from camara.billing.results import closes
from camara.context import Context
from camara.contracts import changes
from camara.contracts.changes import Cells, seller_change
from camara.contracts.consents import AGREED, Joining, Novation, find_novation, under_way
from camara.core.calendar import Month
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import rounded, total
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.contracts import read_portfolio
from camara.settlement.long_term.contracts import Seller

NOVATION = "novation"


def start_novation(tx: Tx, context: Context, name: str) -> Novation:
    """From now until it is approved, nothing of the portfolio is settled."""
    portfolio, known = changes.locked(tx, name), find_novation(tx, context, name)
    if known and known.is_alive:
        return known
    _check_new(tx, name)
    if not (portfolio.sellers and portfolio.buyers):
        raise RefusedError("Import the sellers' and buyers' contracts of {} first.", name)
    rows = [
        seller_change(s.contract, Month.of(s.offered_cod), "reserved") for s in portfolio.sellers
    ]
    changes.load_inputs(tx, context, name, "reservation", {"seller_changes": rows})
    number = changes.next_number(tx, "novation", name)
    tx.insert("novation", portfolio=name, number=number, opened_on=context.today)
    record(tx, context.actor, "start novation", name)
    return under_way(tx, context, name)


def set_opening_balance(
    tx: Tx, context: Context, name: str, contract: int, amount: Decimal, deferred_mwh: Decimal
) -> None:
    """A positive amount is owed to the party. It replaces the one given before."""
    lock_ledger(tx, name)
    under_way(tx, context, name)
    holder = changes.contract_of(read_portfolio(tx, name), contract)
    if amount != rounded(amount):
        raise InputError("{} has a fraction of a centavo.", amount)
    if deferred_mwh < 0 or (
        deferred_mwh and not (isinstance(holder, Seller) and holder.is_metered)
    ):
        raise InputError("Deferred energy is 0 or more, and only an intermittent plant has any.")
    values = {"contract": contract, "amount": rounded(amount), "deferred_mwh": deferred_mwh}
    tx.run(
        "INSERT INTO opening_balance VALUES (:name, :contract, :amount, :deferred_mwh) "
        "ON CONFLICT (portfolio, contract) DO UPDATE "
        "SET (amount, deferred_mwh) = (excluded.amount, excluded.deferred_mwh)",
        name=name,
        **values,
    )
    record(tx, context.actor, "set opening balance", name, **values)


def has_readings_before(tx: Tx, name: str, start: Month) -> bool:
    """Tell whether any of the year so far has been loaded."""
    sql = "SELECT FROM meter WHERE portfolio = :p AND date >= :january AND date < :start LIMIT 1"
    return bool(tx.rows(sql, p=name, january=date(start.year, 1, 1), start=start.first_day))


def begin(tx: Tx, context: Context, name: str, start: Month, first: Month) -> list[OpenItem]:
    """Have the contracts settled from `first`, and return the balances that open `start`."""
    novation = find_novation(tx, context, name)
    assert novation
    rows = [
        seller_change(int(each.contract), first, "begins", deferred_mwh=each.deferred_mwh)
        for each in novation.contracts
        if each.role == "seller"
    ]
    changes.load_inputs(tx, context, name, "novation", {"seller_changes": rows})
    day = max(context.today, start.first_day)
    return [
        _opening_item(context, each, day) for each in novation.contracts if each.opening_balance
    ]


def record_novation(tx: Tx, context: Context, request: Request) -> None:
    name, start = request.content["portfolio"], Month.parse(request.content["start"])
    novation = under_way(tx, context, name)
    tx.run(
        "UPDATE novation SET request = :request WHERE (portfolio, number) = (:p, :n)",
        request=request.number,
        p=name,
        n=novation.number,
    )
    told = {each.party for each in novation.contracts}
    changes.record_change(tx, context, request, None, start, told)


def agreed(tx: Tx, context: Context, name: str, start: Month) -> tuple[str, Cells]:
    """Say what everyone has agreed to, in words and as a request's content."""
    changes.locked(tx, name)
    novation = under_way(tx, context, name)
    _check_new(tx, name)
    if novation.state != AGREED:
        awaited = ", ".join(each.contract for each in novation.contracts if not each.consents)
        raise RefusedError("These contracts have not consented: {}.", awaited)
    if start < Month.of(novation.last_consent):
        raise RefusedError("It cannot start before the last consent, of {}.", novation.last_consent)
    if net := total(each.opening_balance for each in novation.contracts):
        raise RefusedError("The opening balances must net to zero, and they leave {:,}.", net)
    opening = {c.contract: [c.party, c.opening_balance, c.deferred_mwh] for c in novation.contracts}
    owed = total(max(each.opening_balance, Decimal(0)) for each in novation.contracts)
    what = say("Novate {} from {}, with opening balances of {:,} on each side", name, start, owed)
    return what, {"portfolio": name, "start": str(start), "opening": opening}


def _check_new(tx: Tx, name: str) -> None:
    changed = tx.value("SELECT true FROM contract_change WHERE portfolio = :p LIMIT 1", p=name)
    if changed or closes(tx, name):
        raise RefusedError("The house already administers {}, so it cannot be novated.", name)


def _opening_item(context: Context, each: Joining, day: date) -> OpenItem:
    """It falls due as a statement of that day would."""
    days, owed = context.rules.deadlines, each.opening_balance > 0
    return OpenItem(
        folio=f"SALDO-{int(each.contract)}",
        fuec=None,
        party=each.party,
        side="payable" if owed else "receivable",
        due_on=context.calendar.add(day, days.house_pays if owed else days.party_pays),
        total=abs(each.opening_balance),
        open=abs(each.opening_balance),
        contract=int(each.contract),
    )
