"""Whose a contract is, and how much of its portfolio it has."""

from dataclasses import replace
from datetime import date
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import DAY, Month
from camara.core.errors import NotFoundError
from camara.core.money import exact
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller
from camara.settlement.long_term.pricing import PRODUCTS


def holder(portfolio: Portfolio, contract: int) -> Seller | Buyer:
    for each in holders(portfolio):
        if each.contract == contract:
            return each
    raise NotFoundError("{} has no contract {:03}.", portfolio.name, contract)


def holders(portfolio: Portfolio) -> list[Seller | Buyer]:
    return [*portfolio.sellers, *portfolio.buyers]


def shares(portfolio: Portfolio, on: date) -> dict[int, Fraction]:
    """Each buyer's FAP. Before deliveries begin, that of the first month."""
    month = max(Month.of(on), portfolio.first_month or Month.of(on))
    values = {buyer.contract: exact(buyer.reference_value(month)) for buyer in portfolio.buyers}
    return {contract: value / (sum(values.values()) or 1) for contract, value in values.items()}


def last_day(seller: Seller, rules: Rules) -> date | None:
    """Of any product that it sells. Nothing if it has no term at all."""
    terms = (seller.term(rules, each) for each in PRODUCTS if seller.quantities.of(each))
    return max((term.end - DAY for term in terms if term), default=None)


def has_ended(portfolio: Portfolio, contract: int, rules: Rules, on: date) -> bool:
    own = holder(portfolio, contract)
    if begins_later(portfolio, contract, on):
        return False
    if isinstance(own, Buyer) and not shares(portfolio, on)[contract]:
        return True
    sellers = [own] if isinstance(own, Seller) else portfolio.sellers
    return all((last_day(each, rules) or date.min) < on for each in sellers)


def begins_later(portfolio: Portfolio, contract: int, on: date) -> date | None:
    """Return the day from which a contract has something that is agreed, and not yet its own."""
    own = holder(portfolio, contract)
    if isinstance(own, Seller):
        return own.begins if on < own.begins < date.max else None
    now = own.reference_value(Month.of(on))
    grows = (start for start, value in own.reference_values if start > on and value > now)
    return next(grows, None)


def as_from(portfolio: Portfolio, day: date) -> Portfolio:
    """Return the portfolio as if the shares and terms of that day had always been in force."""
    sellers = tuple(
        replace(each.on(day), amendments=(), begins=date.min)
        for each in portfolio.sellers
        if each.begins <= day < each.ends
    )
    buyers = tuple(
        replace(each, reference_values=((date.min, each.reference_value(Month.of(day))),))
        for each in portfolio.buyers
    )
    return replace(portfolio, sellers=sellers, buyers=buyers)


def shares_in_the_reserve(own: Seller | Buyer, rules: Rules) -> bool:
    return isinstance(own, Buyer) and own.kind not in rules.safety_net.unshared_kinds
