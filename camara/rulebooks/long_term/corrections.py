"""Which closed periods are touched by the inputs loaded, or formulas mended, since the last close.

A period named here is calculated again, and only its differences are billed. So naming one too
many costs time, while leaving one out would be a wrong amount.
"""

from collections.abc import Iterator
from dataclasses import replace

from camara.core.calendar import DAY, Month
from camara.db.database import Tx
from camara.registry.contracts import read_portfolio
from camara.registry.versions import changes_since
from camara.settlement.closes import Close
from camara.settlement.editions import Edition
from camara.settlement.long_term.contracts import Portfolio, Seller
from camara.settlement.long_term.indexation import FIX, SERIES
from camara.settlement.periods import Period


def touched_periods(
    tx: Tx, portfolio: Portfolio, last: Close, close: Close, closed: list[Period]
) -> set[Period]:
    """With each month comes its year. A year's effect on the next is found by calculating it."""
    months, since_version = [period.last_month for period in closed], last.input_version
    before = read_portfolio(tx, portfolio.name, since_version)
    starts = [*_contract_changes(before, portfolio, months[0])]
    touched = {*_transfer_months(tx, portfolio.name, since_version)}
    if last.edition < Edition.MISSING_PART_BILLED <= close.edition:
        touched.update(month for month in months if _has_a_partial_plant(portfolio, month))
    years: set[int] = set()
    nodes = {f"MTR {seller.node}" for seller in portfolio.sellers if seller.is_metered}
    for change in changes_since(tx, portfolio.name, since_version):
        table, subject, month = change.table, change.subject or "", change.month
        if table == "meter" or (table == "prices" and subject in nodes):
            touched.add(month)
        elif table == "critical_hours":
            years.add(month.year)
        elif table == "indices" and subject in SERIES:
            starts.append(_first_priced_with(portfolio, subject, month))
        elif table == "hourly_factors":
            touched.add(month)
            # The table's last year also serves all the years after it.
            last_year = _last_factor_year(tx, portfolio.name, subject, since_version)
            if month.year >= last_year:
                starts.append(Month(last_year + 1, 1))
    if starts:
        touched.update(month for month in months if month >= min(starts))
    years.update(month.year for month in touched)
    return {*map(Period, touched), *map(Period.year, years)} & set(closed)


def _has_a_partial_plant(portfolio: Portfolio, month: Month) -> bool:
    return any(
        not seller.working_on(day).covers(seller.on(day).quantities)
        for seller in portfolio.sellers
        if seller.partial_operation
        for day in month.days & seller.operating
    )


def _contract_changes(before: Portfolio, now: Portfolio, first: Month) -> Iterator[Month]:
    """The months from which each change to the portfolio or its contracts has effect."""
    dated = replace(before, fee_rates=now.fee_rates, sellers=now.sellers, buyers=now.buyers)
    if replace(dated, clabe=now.clabe) != now:
        yield first
    yield from (Month.of(day) for day, _ in {*now.fee_rates} - {*before.fee_rates})
    old_sellers = {seller.contract: seller for seller in before.sellers}
    for seller in now.sellers:
        if (old := old_sellers.get(seller.contract)) != seller:
            yield _first_affected(old, seller)
    old_buyers = {buyer.contract: buyer for buyer in before.buyers}
    for buyer in now.buyers:
        earlier = old_buyers.get(buyer.contract)
        same_kind = earlier is not None and earlier.kind == buyer.kind
        known = set(earlier.reference_values) if earlier and same_kind else set()
        yield from (Month.of(day) for day, _ in set(buyer.reference_values) - known)


def _first_affected(old: Seller | None, new: Seller) -> Month:
    if old is None:
        return Month.of(max(new.offered_cod, new.begins))
    if old.is_reserved:
        return Month.of(new.begins)
    if replace(old, amendments=new.amendments) == new:
        return Month.of(min(day for day, _ in {*old.amendments} ^ {*new.amendments}))
    if replace(old, ends=new.ends, assignee=new.assignee) == new:
        return Month.of(min(old.ends, new.ends))
    if replace(old, actual_cod=new.actual_cod) == new:
        return Month.of(min(old.operating.start, new.operating.start))
    if replace(old, partial_operation=new.partial_operation) == new:
        return Month.of(min(day for day, _ in {*old.partial_operation} ^ {*new.partial_operation}))
    return Month.of(min(old.offered_cod, new.offered_cod))


def _first_priced_with(portfolio: Portfolio, series: str, month: Month) -> Month:
    """An index moves the next month's price, and that of its own if a term begins within it."""
    begins_within = any(
        Month.of(seller.offered_cod) == Month.of(seller.offered_cod - DAY) == month
        for seller in portfolio.sellers
    )
    return month if begins_within and series != FIX else month + 1


def _transfer_months(tx: Tx, portfolio: str, since_version: int) -> Iterator[Month]:
    """A corrected transfer touches the month that it was in, and the one that it is in now."""
    days = tx.column(
        "SELECT DISTINCT date FROM cel_transfers WHERE portfolio = :name AND reference IN ("
        "    SELECT reference FROM cel_transfers WHERE portfolio = :name AND version > :version)",
        name=portfolio,
        version=since_version,
    )
    return map(Month.of, days)


def _last_factor_year(tx: Tx, portfolio: str, zone: str, version: int) -> int:
    return int(
        tx.value(
            "SELECT coalesce(max(year), 0) FROM hourly_factors "
            "WHERE portfolio = :name AND price_zone = :zone AND version <= :version",
            name=portfolio,
            zone=zone,
            version=version,
        )
    )
