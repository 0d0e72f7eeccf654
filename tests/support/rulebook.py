"""The long-term rulebook's own functions, fed by hand. No index moves unless a test says so."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from camara.config.rules import load_rules
from camara.core.calendar import BankCalendar, Month, Span, hours_in_day
from camara.settlement.figures import figure
from camara.settlement.gaps import Gaps
from camara.settlement.long_term.annual import YearInputs, seller_year
from camara.settlement.long_term.contracts import Buyer, Portfolio, Quantities, Seller
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.indexation import Indexation, IndexMonth, Indices
from camara.settlement.long_term.monthly import seller_month
from camara.settlement.long_term.output import PlantHours
from camara.settlement.long_term.pricing import Pricing

RULES = load_rules()
START = date(2018, 1, 1)


def quantities(mw=0, mwh=0, cels=0):
    return Quantities(Decimal(mw), Decimal(mwh), Decimal(cels))


def seller(price, mw=0, mwh=0, cels=0, cod=START, **changes):
    offer = quantities(mw, mwh, cels), Decimal(price), "MXN"
    plain = Seller(1, "G001", "intermittent", *offer, cod, cod, "SIN", "NODE", "ZONE", Decimal(1))
    return replace(plain, **changes)


def buyer(contract, reference_value, kind="SSB"):
    return Buyer(contract, f"B{contract:03}", kind, ((date.min, Decimal(reference_value)),))


def portfolio(sellers=(), buyers=(), fee_rate=0):
    bases = [Decimal(1)] * 3
    return Portfolio(
        "SLP-1/2017", "", ((date.min, Decimal(fee_rate)),), *bases, tuple(sellers), tuple(buyers)
    )


def pricing(contract, indices=None, rules=RULES):
    """`indices` gives values by series and month, in place of 1."""
    values = {key: IndexMonth([1], Decimal(n)) for key, n in (indices or {}).items()}
    return Pricing(
        contract, Indexation(portfolio(), Indices(values, BankCalendar(), Gaps()), rules), rules
    )


def hours(month, mwh, prices=(500,), factors=(0,), avoided=()):
    """The values of the first day's first hours. Other hours produce nothing, at the last price."""

    def series(first_values, rest):
        days = {
            day: dict.fromkeys(range(1, hours_in_day("SIN", day) + 1), Decimal(rest))
            for day in month.days
        }
        days[month.first_day] |= dict(enumerate(map(Decimal, first_values), 1))
        return days

    by_hour = dict.fromkeys(range(1, 25), Decimal(0)) | dict(enumerate(map(Decimal, factors), 1))
    return PlantHours(series(mwh, 0), series(avoided, 0), series(prices, prices[-1]), by_hour)


def month_of(contract, month, plant=None, transfers=None, **options):
    gaps = Gaps()
    cels = {day: Decimal(count) for day, count in (transfers or {}).items()}
    outcome = seller_month(
        pricing(contract, **options), month, plant or PlantHours(), cels, Facts(), gaps
    )
    assert gaps.found() == []
    return outcome


def year_of(contract, year, months=(), *, mean_price=0, last_year=None, cels=None, critical=()):
    def price(days: Span):
        return figure(mean_price) if not callable(mean_price) else mean_price(days)

    facts = Facts.summed(each.facts for each in months)
    inputs = YearInputs(facts, last_year.facts if last_year else {}, price, cels or {}, critical)
    return seller_year(pricing(contract), year, inputs)


def months_of(year):
    return list(Month(year, 1).through(Month(year, 12)))


def amounts(outcome):
    return {each.code: each.amount for each in outcome.charges if each.amount}
