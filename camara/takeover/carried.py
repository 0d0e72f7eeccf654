"""What the contracts carry into the first year whose inputs the books have."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from camara.billing import accounts
from camara.billing.holds import OPERATION, WHOLE_PLANT
from camara.billing.open_items import OpenItem, open_other_item
from camara.context import Context
from camara.contracts.changes import load_inputs, seller_change
from camara.core.calendar import DAY, Month
from camara.core.errors import Faults
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.entries import Entry, move
from camara.ledger.journal import post
from camara.ledger.kinds import Kind
from camara.registry.listed_rows import Listed
from camara.settlement.long_term.contracts import Portfolio, Seller

_DEFERRED = ("deferred_mwh", "cels_deferred_once", "cels_deferred_twice")


def first_year(rows: Sequence[Listed]) -> int | None:
    return int(rows[0].text("year")) if rows else None


def carry_in(
    tx: Tx, context: Context, portfolio: Portfolio, rows: Sequence[Listed], start: Month
) -> None:
    """Have the books begin with the rows' year. A seller that is not listed carries nothing."""
    if (year := first_year(rows)) is None:
        return
    january, sellers = Month(year, 1), {each.contract: each for each in portfolio.sellers}
    _check(rows, sellers, start)
    listed = {int(row.text("contract")): row for row in rows}
    changes = [
        seller_change(
            n, january, "carried", **{c: listed[n].text(c) if n in listed else 0 for c in _DEFERRED}
        )
        for n, seller in sellers.items()
        if max(seller.offered_cod, seller.begins) < january.first_day
        or (n in listed and seller.begins == january.first_day)
    ]
    load_inputs(tx, context, portfolio.name, "takeover", {"seller_changes": changes})
    dated = replace(context, today=january.first_day - DAY)
    for contract, row in listed.items():
        _hold(tx, dated, portfolio.name, sellers[contract], row)


def _check(rows: Sequence[Listed], sellers: dict[int, Seller], start: Month) -> None:
    faults, year = Faults(), int(rows[0].text("year"))
    for row in rows:
        seller = sellers.get(int(row.text("contract")))
        carries = any(row.amount(each) for each in (*_DEFERRED, "held"))
        if int(row.text("year")) != year or year > start.year:
            problem = say("expected one year in every row, and none after {}", start.year)
            faults.add(row.fault("year", problem))
        elif seller is None:
            faults.add(row.fault("contract", say("no seller has this contract")))
        elif carries and max(seller.offered_cod + DAY, seller.begins) > date(year, 1, 1):
            faults.add(row.fault("contract", say("it had not begun before {}", year)))
        elif row.amount("deferred_mwh") and not seller.is_metered:
            faults.add(row.fault("deferred_mwh", say("only an intermittent plant defers energy")))
    faults.raise_if_any()


def _hold(tx: Tx, context: Context, portfolio: str, seller: Seller, row: Listed) -> None:
    """Open what was held before the first year as one item, on no statement."""
    if not (amount := row.amount("held")):
        return
    held_for = OPERATION if seller.plant_starts > context.today else WHOLE_PLANT
    folio, day = f"RETENIDO-{seller.contract}", context.today
    item = OpenItem(
        folio, None, seller.party, "payable", day, amount, amount, amount, held_for, seller.contract
    )
    open_other_item(tx, context, portfolio, item, accounts.TAKEOVER, say("Opening balance"))
    postings = move(amount, debit=item.account, credit=accounts.of(accounts.HELD, seller.party))
    entry = Entry(Kind.HOLD.key(folio, 0), day, folio, say("Held for {!t}", held_for), postings)
    post(tx, portfolio, context.actor, [entry])
