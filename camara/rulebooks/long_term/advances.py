"""The collateralised advance to a late seller (Auction Manual 4.4.8 and 4.4.9)."""

from dataclasses import astuple
from decimal import Decimal

from camara.access.actions import record
from camara.billing.holds import OPERATION, WHOLE_PLANT, release, unholding
from camara.billing.open_items import items_named, spread
from camara.billing.results import Results, closes
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import find_entries, lock_ledger
from camara.ledger.kinds import Kind
from camara.registry.cel_transfers import cels_by_year
from camara.registry.contracts import read_portfolio
from camara.registry.market_data import MarketData
from camara.registry.versions import hold_inputs
from camara.settlement.charges import CAPACITY, iva_on
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.holds import advance_limit, advance_limit_of_part
from camara.settlement.long_term.obligations import cel_obligation
from camara.settlement.long_term.pricing import Pricing
from camara.settlement.periods import Period

_OF_THE_YEAR = """
SELECT fuec, close FROM statement WHERE (portfolio, contract) = (:p, :contract)
AND period LIKE :year
"""


def grant_advance(
    tx: Tx,
    context: Context,
    name: str,
    contract: int,
    year: int,
    *,
    cel_price: Decimal,
    capacity_price: Decimal,
) -> Decimal:
    """Release part of a year's held balance, once. Returns that part, with its IVA."""
    version = hold_inputs(tx)
    lock_ledger(tx, name)
    portfolio, period = read_portfolio(tx, name), Period.year(year)
    seller = next((each for each in portfolio.sellers if each.contract == contract), None)
    if seller is None:
        raise NotFoundError("{} has no seller's contract {:03}.", name, contract)
    fuec = str(period.fuec(name, contract, seller.party))
    issued = dict(map(tuple, tx.rows(_OF_THE_YEAR, p=name, contract=contract, year=f"{year}%")))
    keys = {n: Kind.ADVANCE.key(n.folio, issued[n.fuec]) for n in items_named(tx, name, issued)}
    if granted := find_entries(tx, name, keys.values()):
        return total(entry.postings[0].amount for entry in granted.values())
    held = {n: n.held for n in keys if n.held and (n.fuec, n.held_for) == (fuec, OPERATION)}
    if is_partial := not held:
        held = {item: item.held for item in keys if item.held and item.held_for == WHOLE_PLANT}
    if not held or period not in (each.period for each in closes(tx, name)):
        raise RefusedError(
            "Nothing is held for contract {:03} in {}, or that year is not closed.", contract, year
        )

    results = Results(tx, name, len(closes(tx, name)))
    rules, gaps = results.rules_for(period, context.rules), Gaps()
    owed, cels = cel_obligation(seller, rules, year), cels_by_year(tx, name)[contract].get(year, 0)
    if cels < owed:
        raise RefusedError(
            "An advance needs all {:,} CELs of {}, and {:,} were transferred.", owed, year, cels
        )
    indexation = MarketData(tx, name, version).indexation(
        portfolio, period, rules, context.calendar, gaps
    )
    [outcome] = (each for each in results.of([period]) if each.contract == contract)
    pricing = Pricing(seller, indexation, rules)
    prices = {"cel_price": cel_price, "capacity_price": capacity_price}
    if is_partial:
        limit = advance_limit_of_part(pricing, year, **prices)
    else:
        capacity_mw = outcome.products.get(CAPACITY, ZERO)
        limit = advance_limit(pricing, year, cels=owed, capacity_mw=capacity_mw, **prices)
    gaps.refuse_if_any(f"{name} {period}")
    most = rounded(limit.value)
    parts = spread(
        most + iva_on(most, rules), ((item.folio, amount) for item, amount in held.items())
    )
    for item in (item for item in held if item.folio in parts):
        postings = unholding(item.party, parts[item.folio])
        entry = Entry(
            keys[item], context.today, item.folio, say("Collateralised advance"), postings
        )
        release(tx, context.actor, name, entry)
    record(
        tx,
        context.actor,
        "grant advance",
        name,
        fuec=fuec,
        workings=[astuple(step) for step in limit.named("limit").steps],
    )
    return total(parts.values())
