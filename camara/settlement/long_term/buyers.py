"""The buyers' side of a period: the sellers' totals, reversed and split by allocation factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.money import ZERO, exact, rounded, split, total
from camara.settlement.charges import PRODUCT_PLACES, Charge, Outcome, charge
from camara.settlement.figures import given
from camara.settlement.long_term import annexes
from camara.settlement.long_term.contracts import Buyer, Portfolio
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class _Pool:
    """All the sellers' charges of one kind, and each buyer's share of them."""

    sample: Charge
    amount: Decimal
    quantity: Decimal | None
    shares: Mapping[int, Decimal]


def allocation_factors(portfolio: Portfolio, period: Period) -> dict[int, Fraction]:
    """Each buyer's FAP. A year takes the mean of its months'."""
    last = period.last_month
    first = max(Month(last.year, 1), portfolio.first_settled or last) if period.annual else last
    months = [_factors(portfolio, month) for month in min(first, last).through(last)]
    return {
        buyer.contract: sum((month[buyer.contract] for month in months), Fraction()) / len(months)
        for buyer in portfolio.buyers
    }


def buyers_side(
    portfolio: Portfolio, period: Period, sellers: Sequence[Outcome], rules: Rules
) -> list[Outcome]:
    """Guide 2.1.3 to 2.1.5: what the sellers are paid and deliver, the buyers pay and receive."""
    if not sellers:
        return []
    factors = allocation_factors(portfolio, period)
    pools = _pools(sellers, factors)
    products = {
        product: split(
            -total(each.products.get(product, ZERO) for each in sellers), factors, places
        )
        for product, places in PRODUCT_PLACES.items()
    }
    outcomes = []
    for buyer in portfolio.buyers:
        factor = factors[buyer.contract]
        charges = [_share(pool, buyer, factor, rules) for pool in pools]
        received = {product: shares[buyer.contract] for product, shares in products.items()}
        outcomes.append(
            Outcome(
                buyer.contract,
                buyer.party,
                charges=(*charges, _fee(portfolio, buyer, period, charges, rules)),
                products=received,
                annexes=annexes.of_buyer(factor, charges, sellers, received),
            )
        )
    return outcomes


def _factors(portfolio: Portfolio, month: Month) -> dict[int, Fraction]:
    values = {buyer.contract: exact(buyer.reference_value(month)) for buyer in portfolio.buyers}
    whole = sum(values.values())
    if not whole:
        raise RefusedError("{} has no buyer in {}. Import buyer_contracts.", portfolio.name, month)
    return {contract: value / whole for contract, value in values.items()}


def _pools(sellers: Sequence[Outcome], factors: Mapping[int, Fraction]) -> list[_Pool]:
    by_code: dict[str, list[Charge]] = {}
    for each in (each for seller in sellers for each in seller.charges):
        by_code.setdefault(each.code, []).append(each)
    pools = []
    for _, charges in sorted(by_code.items()):
        amount = total(each.amount for each in charges)
        quantities = [each.quantity for each in charges if each.quantity is not None]
        quantity = total(quantities) if quantities else None
        pools.append(_Pool(charges[0], amount, quantity, split(-amount, factors)))
    return pools


def _share(pool: _Pool, buyer: Buyer, factor: Fraction, rules: Rules) -> Charge:
    share = (-(given("sellers_total", pool.amount) * given("FAP", factor))).named("exact_share")
    amount = share + given("largest_remainder", exact(pool.shares[buyer.contract]) - share.value)
    quantity = None if pool.quantity is None else rounded(exact(pool.quantity) * factor, 6)
    return charge(
        rules, pool.sample.kind, amount, "Guide 2.1.3", quantity=quantity, unit=pool.sample.unit
    )


def _fee(
    portfolio: Portfolio, buyer: Buyer, period: Period, charges: Sequence[Charge], rules: Rules
) -> Charge:
    """Charge the operating fee. A year takes the rate of its December."""
    is_exempt = buyer.kind in rules.fee.exempt_kinds
    rate = given("fee_rate", 0 if is_exempt else portfolio.fee_rate(period.last_month))
    base = given("Σ |line amount|", total(abs(each.amount) for each in charges))
    kind = "annual_fee" if period.annual else "monthly_fee"
    return charge(rules, kind, -(rate * base), "Guide 10.12", against="operator")
