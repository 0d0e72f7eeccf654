from collections import Counter
from decimal import Decimal

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, buyer, second_seller, seller, settle, table


@pytest.fixture
def october(world):
    """A month with a day of 25 hours, and quantities that do not divide evenly."""
    cod = {"offered_cod": "2020-10-01", "actual_cod": "2020-10-01"}
    plants = (
        seller(source="intermittent", output_share="0.37", **cod),
        second_seller(energy_mwh=40_000, capacity_mw=20, cels=36_600, **cod),
    )
    world.load(
        **book.tables(
            seller_contracts=table(*plants),
            buyer_contracts=table(buyer(3, "S001", 100), buyer(4, "C001", "0.7")),
        ),
        hourly_factors=book.factors(),
        meter=book.meter("2020-10-01", "2020-12-31", "1.001"),
        prices=book.prices("2020-10-01", "2020-12-31", 500),
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},2,2020-10-09,1001,A",
    )
    return world


def test_every_hour_is_neutral_and_each_party_sums_to_the_ledger(october):
    rows = october.csv("schedules", PORTFOLIO, "--period", "2020-10")
    settle(october, "2020-10")
    by_hour, by_party = Counter(), Counter()
    for row in rows:
        quantity = Decimal(row["quantity"])
        assert quantity > 0
        by_hour[row["plant"], row["date"], row["hour"]] += (
            quantity if row["receiver"] == "CDEC" else -quantity
        )
        by_party[row["giver"], row["unit"]] -= quantity
        by_party[row["receiver"], row["unit"]] += quantity
    assert (len(by_hour), set(by_hour.values())) == (2 * 745 + 1, {0})
    for (party, unit), quantity in by_party.items():
        assert october.balance(PORTFOLIO, f"Equity:Delivered:{party}", unit) == quantity
    assert by_party["G001", "MWH"] == Decimal("-275.926")


def test_capacity_follows_the_critical_hours_once_they_are_loaded(october):
    def capacity():
        return [row["quantity"] for row in october.csv("schedules", PORTFOLIO, "--period", "2020")]

    assert capacity() == ["5.027", "4.992", "0.035"]
    days = ("2020-07-01", "2020-07-02", "2020-09-30", "2020-10-01")
    october.load(
        critical_hours=table(
            *(
                {"sistema": "SIN", "año": 2020, "rank": n, "date": day, "hour": 17}
                for n, day in enumerate(days, 1)
            )
        )
    )
    assert capacity() == ["5.000", "4.965", "0.035"]


def test_the_cels_missing_from_the_minimum_are_reported(october):
    settle(october, "2020-12")
    row = october.json("obligations", PORTFOLIO, "--year", 2020)[1]
    assert [
        row[f"cels{part}"] for part in ("", "_minimum", "_delivered", "_missing", "_deferred_once")
    ] == [9200, 8096, 1001, 7095, 1159]
    assert (row["energy_mwh"], row["deferred_mwh"]) == ("10054.645", "0.000")


def test_a_schedule_is_not_written_over_a_gap(october):
    assert "meter, contract 001: 2021-01-01 to 2021-01-31" in october.refused(
        "schedules", PORTFOLIO, "--period", "2021-01"
    )
