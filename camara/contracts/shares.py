"""Moving a buyer's share to another buyer. The other buyers' FAPs stay as they were."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from camara.context import Context
from camara.contracts import changes
from camara.core.calendar import Month
from camara.core.messages import say
from camara.core.money import UNROUNDED, exact, plain, rounded
from camara.db.database import Tx
from camara.notices import raise_notice
from camara.registry.contracts import read_portfolio
from camara.settlement.long_term.buyers import allocation_factors
from camara.settlement.long_term.contracts import Buyer, Portfolio
from camara.settlement.periods import Period

_PLACES = 12


def receiving_buyer(
    tx: Tx, context: Context, portfolio: Portfolio, party: str, start: Month, *, empty: bool = False
) -> Buyer:
    """The party's contract, or a new one with no share, on which it can lodge collateral."""
    unfit = changes.terminated(tx, portfolio.name) | set(
        tx.column(
            "SELECT contract FROM suspension WHERE portfolio = :p "
            "AND coalesce(ends_on > :day, true)",
            p=portfolio.name,
            day=start.first_day,
        )
    )
    for buyer in portfolio.buyers:
        used = any(value for _, value in buyer.reference_values)
        if buyer.party == party and buyer.contract not in unfit and not (empty and used):
            return buyer
    new = Buyer(changes.new_contract_number(portfolio), party, "", ())
    row = {"contract": new.contract, "party": party, "reference_value": 0}
    changes.load_inputs(tx, context, portfolio.name, "reservation", {"buyer_contracts": [row]})
    return new


def moved_share(giver: Buyer, taker: Buyer, start: Month, share: Fraction) -> changes.Inputs:
    """From that month on, through every later value that either already has."""
    later: set[date] = {day for each in (giver, taker) for day, _ in each.reference_values}
    rows = []
    for day in sorted({start.first_day, *(day for day in later if day > start.first_day)}):
        had, has = (each.reference_value(Month.of(day)) for each in (giver, taker))
        moved = had if share == 1 else min(rounded(exact(had) * share, _PLACES), had)
        for buyer, value in (
            (giver, UNROUNDED.subtract(had, moved)),
            (taker, UNROUNDED.add(has, moved)),
        ):
            rows.append(changes.buyer_share(buyer, day, Decimal(plain(value))))
    return {"buyer_contracts": rows}


def notify_factors(
    tx: Tx, context: Context, name: str, request: int, start: Month, contracts: set[int]
) -> None:
    """A change of shares takes effect by the house's notice of the new FAPs (Briefing)."""
    portfolio = read_portfolio(tx, name)
    factors = allocation_factors(portfolio, Period(start))
    for buyer in (each for each in portfolio.buyers if each.contract in contracts):
        percent = plain(rounded(factors[buyer.contract] * 100, 6))
        subject = say(
            "The FAP of contract {:03} in {} is {}% from {}", buyer.contract, name, percent, start
        )
        key = f"fap:{request}:{buyer.contract}"
        raise_notice(tx, context.today, key, subject, party=buyer.party)
