"""A seller's month."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from camara.core.calendar import Month, Span, hours_in_day
from camara.core.money import ZERO, exact, rounded, total
from camara.settlement.charges import CAPACITY, CELS, ENERGY, Charge, Outcome, charge, iva_on
from camara.settlement.editions import Edition
from camara.settlement.figures import Figure, figure, given
from camara.settlement.gaps import Gaps
from camara.settlement.long_term import annexes
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.holds import missing_part_value
from camara.settlement.long_term.obligations import firm_mwh_per_hour
from camara.settlement.long_term.output import (
    Output,
    PlantHours,
    note_missing_factors,
    note_missing_hours,
    output,
)
from camara.settlement.long_term.pricing import Pricing


def seller_month(
    pricing: Pricing,
    month: Month,
    hours: PlantHours,
    transfers: Mapping[date, Decimal],
    year_so_far: Facts,
    gaps: Gaps,
    for_last_year: Decimal = ZERO,
) -> Outcome:
    """Settle a seller's month. `transfers` are the CELs of this year handed over on each day.

    Those `for_last_year` pass to the buyers too, but that year's true-up has paid for them.
    """
    pricing = replace(pricing, seller=pricing.seller.on(month.first_day))
    seller, rules = pricing.seller, pricing.rules
    operating = month.days & seller.operating
    in_term = operating & seller.term(rules)
    if seller.is_metered:
        note_missing_hours(seller, hours, in_term, gaps)
        note_missing_factors(seller, hours, in_term, gaps)
    metered = output(seller, hours, in_term)
    after_term = output(seller, hours, operating & Span(seller.term(rules).end, date.max))

    energy = _energy(pricing, month, in_term, metered)
    cels = _cels(pricing, month, transfers)
    facts = Facts(
        produced_mwh=metered.produced_mwh,
        avoided_mwh=metered.avoided_mwh,
        after_term_mwh=after_term.produced_mwh,
        at_prices=metered.at_prices,
        at_factors=metered.at_factors,
        energy_paid=energy.amount,
        energy_twelfths=rounded(pricing.scheduled_value(ENERGY, operating).value),
        cels_paid=cels.amount,
        cel_twelfths=rounded(pricing.scheduled_value(CELS, operating).value),
    )
    missing = rounded(missing_part_value(pricing, operating).value)
    return Outcome(
        seller.contract,
        seller.party,
        charges=(energy, _adjustment(pricing, metered), _capacity(pricing, in_term), cels),
        products={
            ENERGY: _delivered_mwh(pricing, month, metered),
            CELS: rounded(_transferred(transfers, month.days) + for_last_year, 0),
        },
        annexes=annexes.of_month(pricing, month, metered, facts, year_so_far),
        facts=facts.written(),
        withheld=missing + iva_on(missing, rules),
    )


def _energy(pricing: Pricing, month: Month, days: Span, metered: Output) -> Charge:
    """Paying for what was produced is paying a twelfth, less the deficit or plus the surplus."""
    if not pricing.seller.is_metered or not days:
        amount = pricing.scheduled_value(ENERGY, days)
        mwh = exact(pricing.seller.quantities.energy_mwh) / 12 * len(days) / len(month.days)
        section = "Auction Manual 4.5.2"
    else:
        mwh = exact(metered.produced_mwh)
        amount = pricing.unit_price(ENERGY, month) * given("produced_mwh", mwh)
        amount = _with_missing_part(amount, pricing, ENERGY, days)
        section = "Auction Manual 4.9.2(d)"
    return charge(pricing.rules, "energy", amount, section, quantity=rounded(mwh, 6), unit="MWh")


def _adjustment(pricing: Pricing, metered: Output) -> Charge:
    return charge(
        pricing.rules,
        "hourly_adjustment",
        given("Σ produced_mwh × hourly_factor", metered.at_factors),
        "Auction Manual 2.8.3",
        quantity=rounded(metered.produced_mwh, 6),
        unit="MWh",
    )


def _capacity(pricing: Pricing, days: Span) -> Charge:
    return charge(
        pricing.rules,
        "capacity",
        pricing.scheduled_value(CAPACITY, days),
        "Auction Manual 4.5.2",
        quantity=pricing.seller.quantities.capacity_mw if days else ZERO,
        unit="MW",
    )


def _cels(pricing: Pricing, month: Month, transfers: Mapping[date, Decimal]) -> Charge:
    seller, rules = pricing.seller, pricing.rules
    cels = _transferred(transfers, month.days & seller.operating & seller.term(rules, CELS))
    amount = (
        pricing.unit_price(CELS, month) * given("cels_transferred", cels) if cels else figure(0)
    )
    amount = _with_missing_part(amount, pricing, CELS, month.days & seller.operating)
    return charge(rules, "cels", amount, "Auction Manual 4.9.4(e)", quantity=cels, unit="CEL")


def _with_missing_part(delivered: Figure, pricing: Pricing, product: str, days: Span) -> Figure:
    """Add what the plant cannot yet produce. That is held, so it is not also retained as a deficit
    (Auction Manual 4.9.2(d)(iii) and 4.9.4(e)(iii)).
    """
    if pricing.edition < Edition.MISSING_PART_BILLED:
        return delivered
    missing = missing_part_value(pricing, days, [product])
    return delivered + missing if missing.value else delivered


def _transferred(transfers: Mapping[date, Decimal], days: Span) -> Decimal:
    return rounded(total(cels for day, cels in transfers.items() if day in days), 0)


def _delivered_mwh(pricing: Pricing, month: Month, metered: Output) -> Decimal:
    """A firm plant delivers the same in every hour, whatever it generates (Guide 9.3.3(d))."""
    seller = pricing.seller
    if seller.source == "intermittent":
        return rounded(metered.produced_mwh, 3)
    hours = sum(hours_in_day(seller.system, day) for day in month.days & seller.term(pricing.rules))
    return rounded(firm_mwh_per_hour(seller, month.year) * hours, 3)
