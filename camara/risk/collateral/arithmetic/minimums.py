"""The least performance guarantee of each kind of party, before any exposure is counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.config.rules_risk import Collateral, PerProduct
from camara.core.money import ZERO, total
from camara.settlement.figures import Figure, added, figure, given, greatest, least
from camara.settlement.long_term.contracts import Quantities, Seller


@dataclass(frozen=True, slots=True)
class Milestone:
    kind: str
    due_on: date
    met_on: date | None
    penalty: Decimal


@dataclass(frozen=True, slots=True)
class Works:
    """How a plant's construction has gone. The delays are those that moved its COD."""

    milestones: Sequence[Milestone] = ()
    federal_delay_months: int = 0
    local_delay_months: int = 0
    # Of the milestones' penalties, which the guarantee then need no longer secure.
    paid: Decimal = ZERO


def whole_months(start: date, end: date) -> int:
    months = (end.year - start.year) * 12 + end.month - start.month
    return max(months - (end.day < start.day), 0)


def in_udis(quantities: Sequence[Quantities], rates: PerProduct) -> Figure:
    return added(
        [
            figure(rate) * given(name, total(getattr(each, name) for each in quantities))
            for name, rate in rates
        ]
    )


def operates(seller: Seller, on: date) -> bool:
    return seller.actual_cod is not None and seller.actual_cod <= on


def seller_minimum(
    seller: Seller, works: Works, on: date, udi: Figure, allowance: Figure, rules: Collateral
) -> Figure:
    """Auction Manual 4.8.2 and 4.8.3. What delays added ends when the plant operates."""
    original = (in_udis([seller.quantities], rules.full_udis) * udi).named("original")
    if operates(seller, on):
        required = original * rules.after_operation
    else:
        missed = missed_penalties(works, on)
        if works.paid:
            missed = greatest(missed - given("penalties_paid", works.paid), 0)
        required = original * _share(seller, works, on, rules) + missed
    return less_allowance(required.named("required"), allowance, rules)


def less_allowance(required: Figure, allowance: Figure, rules: Collateral) -> Figure:
    """Guide 5.1.2 and 5.2.5."""
    return required - least(allowance, required * rules.most_by_allowance)


def buyers_part(plants: Sequence[Seller], share: Figure, udi: Figure, rates: PerProduct) -> Figure:
    """Auction Manual 4.12.2 and Guide 5.2.4, by the rates given."""
    return in_udis([each.quantities for each in plants], rates) * share * udi


def _share(seller: Seller, works: Works, on: date, rules: Collateral) -> Figure:
    """Auction Manual 4.4.3(i) and (j), and 4.4.5(a)."""
    shares = {"financing": rules.after_financing, "progress": rules.after_progress}
    reached = [shares.get(m.kind, 1) for m in works.milestones if m.met_on and m.met_on <= on]
    delays = {
        "months_late": (whole_months(seller.offered_cod, on), rules.per_month_late),
        "federal_delay_months": (works.federal_delay_months, rules.per_month_federal_delay),
        "local_delay_months": (works.local_delay_months, rules.per_month_local_delay),
    }
    increases = (given(name, months) * rate for name, (months, rate) in delays.items() if months)
    return added([given("milestone_share", min(reached, default=1)), *increases])


def missed_penalties(works: Works, on: date) -> Figure:
    """Meeting any milestone on time frees what the earlier ones added (Manual 4.10.1(c)(iii))."""
    met = [m.due_on for m in works.milestones if m.met_on and m.met_on <= min(on, m.due_on)]
    missed = [m.penalty for m in works.milestones if max(met, default=date.min) < m.due_on < on]
    return given("missed_milestones", total(missed))
