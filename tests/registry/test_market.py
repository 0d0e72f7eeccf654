"""Hours and indices are fetched in bulk, and must be what the stored rows say one by one."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from sqlalchemy import event

from camara.billing.closing import close_next
from camara.core.calendar import Month, Span
from camara.registry.contracts import read_portfolio
from camara.registry.market_data import MarketData
from camara.registry.versions import NEWEST, current_version
from camara.sandbox.book import Book
from camara.settlement.long_term.output import PlantHours, output, produced_by_hour
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO

OCTOBER = Month(2020, 10)
# The clocks went back on this day, so it has 25 hours.
LONG_DAY = date(2020, 10, 25)


def meter(*rows):
    header = "portfolio,contract,date,hour,mwh,avoided_mwh\n"
    return header + "".join(f"{PORTFOLIO},{row}\n" for row in rows)


def plants(world, version=NEWEST):
    with world.database.snapshot() as tx:
        first, second = read_portfolio(tx, PORTFOLIO).sellers
        sellers = [
            replace(first, source="intermittent", output_share=Decimal("0.35")),
            replace(second, source="intermittent", actual_cod=LONG_DAY),
            replace(second, contract=9),
        ]
        found = MarketData(tx, PORTFOLIO, version).plant_hours(sellers, OCTOBER)
        return sellers, list(found), current_version(tx)


def test_each_plant_gets_the_newest_of_its_own_readings_on_its_operating_days(world):
    world.load(
        **book.tables(),
        meter=meter(
            *("1,2020-10-25,25,3,0", "1,2020-10-25,2,0.00000001,7", "1,2020-11-01,1,9,0"),
            *("2,2020-10-24,1,5,0", "2,2020-10-25,1,6,0", "1,2020-09-30,24,9,0"),
        ),
    )
    _, _, before = plants(world)
    world.load(meter=meter("1,2020-10-25,2,4.5,0", "1,2020-10-25,1,1,0"))
    _, (first, second, firm), _ = plants(world)
    assert first.mwh == {LONG_DAY: {1: 1, 2: Decimal("4.5"), 25: 3}}
    assert first.avoided_mwh == {LONG_DAY: {1: 0, 2: 0, 25: 0}}
    assert (second.mwh, firm) == ({LONG_DAY: {1: 6}}, PlantHours())
    _, (first, *_), _ = plants(world, before)
    assert first.mwh == {LONG_DAY: {2: Decimal("0.00000001"), 25: 3}}
    assert first.avoided_mwh == {LONG_DAY: {2: 7, 25: 0}}


def test_a_months_sums_are_those_of_its_hours_in_order(world):
    readings = {25: "3.125", 4: "2", 3: "8", 2: "0", 1: "999999999999999.00000000000000000001"}
    world.load(
        **book.tables(), meter=meter(*(f"1,{LONG_DAY},{h},{n},1" for h, n in readings.items()))
    )
    (seller, *_), (hours, *_), _ = plants(world)
    prices = {1: Decimal(10), 2: Decimal(5), 3: Decimal(-1), 25: Decimal(0)}
    hours = replace(hours, prices={LONG_DAY: prices}, factors={24: Decimal(-2)})
    by_hour = dict(produced_by_hour(seller, hours, LONG_DAY))
    summed = output(seller, hours, OCTOBER.days)
    assert list(by_hour) == [1, 25]
    assert summed.produced_mwh == Decimal("350000000000000.7437500000000000000035")
    assert summed.at_prices == Decimal("3499999999999996.500000000000000000035")
    assert (summed.at_factors, summed.avoided_mwh) == (-2 * by_hour[25], Decimal("1.75"))


def test_a_month_of_an_index_sums_the_newest_value_of_each_day(world):
    header = "series,date,value\n"
    world.load(indices=f"{header}FIX,2020-10-01,20\nFIX,2020-10-30,21\nFIX,2021-10-01,5\n")
    world.load(indices=f"{header}FIX,2020-10-01,20.5\nUDI,2020-10-02,6\n")
    with world.database.snapshot() as tx:
        found = MarketData(tx, PORTFOLIO, NEWEST).index_months(["FIX"], Span(date.min, date.max))
    assert {key: (sorted(each.days), each.total) for key, each in found.items()} == {
        ("FIX", OCTOBER): ([1, 30], Decimal("41.5")),
        ("FIX", OCTOBER + 12): ([1], 5),
    }


def test_a_close_reads_the_prices_of_all_its_nodes_at_once(world):
    made, statements = Book(Month(2020, 1), sellers=3, with_firm_plants=False), []
    made.write_contracts(contracts := world.write())
    made.write_month(month := world.write(), made.first_month)
    world.ok("import", contracts, month)
    with world.database.transaction() as tx:
        event.listen(
            tx.connection, "before_cursor_execute", lambda *told: statements.append(told[2])
        )
        close_next(
            tx, world.installation.context(), made.portfolio, made.first_month, backdate=True
        )
    assert len({plant.node for plant in made.plants}) == 3
    assert sum("FROM prices" in each for each in statements) == 1
