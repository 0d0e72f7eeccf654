"""An intermittent plant's year of energy, with what it defers (Auction Manual 4.9.2(c))."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from camara.config.rules import Rules
from camara.core.calendar import Span
from camara.core.money import exact
from camara.settlement.figures import Figure, added, figure, given, greatest, least
from camara.settlement.long_term.contracts import Seller
from camara.settlement.long_term.facts import Facts


@dataclass(frozen=True, slots=True)
class EnergyBalance:
    """All in MWh."""

    obligation: Figure
    produced: Figure
    avoided: Figure
    brought_forward: Figure
    deferred: Figure
    repaid: Figure
    deficit: Figure
    surplus: Figure
    delivered_after_term: Figure
    carried_forward: Figure


def energy_obligation_mwh(seller: Seller, rules: Rules, year: int) -> Figure:
    """A partial year is prorated by days (Auction Manual 4.7.4)."""
    days = Span.year(year)
    owed = [
        given("energy_mwh", then.quantities.energy_mwh) * given("days_in_term", len(stretch))
        for stretch, then in seller.stretches(days & seller.term(rules))
    ]
    return (added(owed) / given("days_in_year", len(days))).named("obligation_mwh")


def carried_into(
    year: int, sellers: Sequence[Seller], left_last_year: Mapping[int, Fraction]
) -> dict[int, Fraction]:
    """Deferred energy follows a whole assignment, once the assignor's last year is settled."""
    by_contract = {seller.contract: seller for seller in sellers}
    carried = dict.fromkeys(by_contract, Fraction())
    for seller in sellers:
        heir = seller
        while heir.assignee is not None and heir.ends <= Span.year(year).start:
            heir = by_contract[heir.assignee]
        carried[heir.contract] += left_last_year.get(seller.contract, 0)
        if seller.begins.year == year:
            carried[seller.contract] += exact(seller.opening.energy_mwh)
    return carried


def energy_balance(
    seller: Seller, rules: Rules, year: int, months: Facts, carried_mwh: Fraction
) -> EnergyBalance:
    """Energy avoided at negative prices excuses a shortfall, and a later surplus repays it."""
    # A firm plant's energy is transferred whatever it generates, so it has nothing to make up.
    obligation = energy_obligation_mwh(seller, rules, year) if seller.is_metered else figure(0)
    produced = given("produced_mwh", months.produced_mwh)
    avoided = given("avoided_mwh", months.avoided_mwh)
    growth = 1 + rules.deferral.energy_growth
    brought = (given("carried_mwh", carried_mwh) * growth).named("brought_forward_mwh")

    shortfall = greatest(obligation - produced, 0).named("shortfall_mwh")
    excess = greatest(produced - obligation, 0).named("excess_mwh")
    deferred = least(avoided, shortfall).named("deferred_mwh")
    repaid = least(brought, excess).named("repaid_mwh")
    owed = brought + deferred - repaid
    unpaid = least(owed, given("produced_after_term_mwh", months.after_term_mwh))
    return EnergyBalance(
        obligation=obligation,
        produced=produced,
        avoided=avoided,
        brought_forward=brought,
        deferred=deferred,
        repaid=repaid,
        deficit=(shortfall - deferred).named("deficit_mwh"),
        surplus=(excess - repaid).named("surplus_mwh"),
        delivered_after_term=unpaid,
        carried_forward=owed - unpaid,
    )
