"""The products that a seller owes each year. Nothing here changes an amount."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import Span
from camara.core.money import exact, rounded
from camara.settlement.charges import CELS
from camara.settlement.long_term.contracts import Seller


@dataclass(frozen=True, slots=True)
class CelYear:
    """In whole certificates. What is carried has already grown."""

    obligation: int
    owed: int
    minimum: int
    delivered: int
    missing: int
    carried_one_year_old: int
    carried_two_years_old: int

    @property
    def excess(self) -> int:
        return max(self.delivered - self.owed, 0)


def firm_mwh_per_hour(seller: Seller, year: int) -> Fraction:
    """Guide 9.3.3(d). The two changes of the clocks cancel out over a year."""
    return exact(seller.quantities.energy_mwh) / (24 * len(Span.year(year)))


def capacity_owed_mw(
    seller: Seller, rules: Rules, year: int, critical_hours: Sequence[date]
) -> Fraction:
    """In proportion to the year's critical hours that fall in the term (Auction Manual 4.7.4).

    `critical_hours` has the day of each. Until they are published, days stand in for them.
    """
    term, moments = seller.term(rules), critical_hours or list(Span.year(year))
    owed = (
        exact(then.quantities.capacity_mw) * sum(day in stretch for day in moments)
        for stretch, then in seller.stretches(term)
    )
    return sum(owed, Fraction()) / len(moments)


def cel_obligation(seller: Seller, rules: Rules, year: int) -> int:
    days = Span.year(year)
    stretches = seller.stretches(days & seller.term(rules, CELS))
    owed = (exact(then.quantities.cels) * len(stretch) for stretch, then in stretches)
    return _whole(sum(owed, Fraction()) / len(days))


def cel_year(obligation: int, delivered: int, before: CelYear | None, rules: Rules) -> CelYear:
    """Deliveries meet the minimum, then last year's deferral, then the rest (Manual 4.9.4(h))."""
    one_year_old = before.carried_one_year_old if before else 0
    two_years_old = before.carried_two_years_old if before else 0
    required = _whole(obligation * (1 - exact(rules.deferral.cel_share)))
    minimum = two_years_old + required
    spare = max(delivered - minimum, 0)
    to_one_year_old = min(spare, one_year_old)
    deferred = max(obligation - required - (spare - to_one_year_old), 0)
    growth = 1 + exact(rules.deferral.cel_growth)
    return CelYear(
        obligation=obligation,
        owed=obligation + one_year_old + two_years_old,
        minimum=minimum,
        delivered=delivered,
        missing=max(minimum - delivered, 0),
        carried_one_year_old=_whole(deferred * growth),
        carried_two_years_old=_whole((one_year_old - to_one_year_old) * growth),
    )


def cel_years(
    seller: Seller, rules: Rules, delivered: Mapping[int, int], last_year: int
) -> dict[int, CelYear]:
    """Each year up to `last_year` in which something was owed or delivered."""
    years: dict[int, CelYear] = {}
    first_year, opening = min([seller.offered_cod.year, *delivered]), seller.opening
    brought = CelYear(0, 0, 0, 0, 0, opening.cels_once, opening.cels_twice)
    for year in range(first_year, last_year + 1):
        obligation = cel_obligation(seller, rules, year)
        before = brought if year == seller.begins.year else years.get(year - 1)
        result = cel_year(obligation, delivered.get(year, 0), before, rules)
        if result.owed or result.delivered:
            years[year] = result
    return years


def _whole(cels: Fraction) -> int:
    return int(rounded(cels, 0))
