import os
import random
from contextlib import closing
from datetime import date

import pytest

from camara.core.calendar import Month
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, buyer, lines, second_seller, seller, settle, table
from tests.support.world import World

METER = "portfolio,contract,date,hour,mwh,avoided_mwh\n"
CELS = "portfolio,contract,date,cels,reference\n"
FACTORS = "portfolio,price_zone,year,month,hour,factor\n"
JANUARY = "0202002G001117001"


def reading(mwh, day="2020-01-15", avoided=0):
    return f"{METER}{PORTFOLIO},1,{day},1,{mwh},{avoided}"


def of_january(world, period):
    return {
        ful[18:]: line
        for ful, line in lines(world, "--period", period).items()
        if ful.startswith(JANUARY)
    }


def calculated(world, close):
    return [
        period
        for (period,) in world.sql(
            "SELECT period FROM calculation WHERE close = :n ORDER BY 1", n=close
        )
    ]


@pytest.fixture
def plant(world):
    """An intermittent plant that makes 1 MWh an hour at 1,000 pesos, with January closed."""
    world.load(
        **book.tables(seller_contracts=table(seller(source="intermittent", energy_mwh=12_000))),
        hourly_factors=book.factors(0),
        meter=book.meter("2020-01-01", "2020-05-31", 1),
        prices=book.prices("2020-01-01", "2020-05-31", 500),
    )
    settle(world, "2020-01")
    return world


def test_each_change_is_a_new_version_on_a_note_of_whoever_invoiced_first(plant):
    plant.load(meter=reading(3))
    settle(plant, "2020-02")
    plant.load(meter=reading(0))
    settle(plant, "2020-03")
    assert of_january(plant, "2020-02") == {"A01011": ("0202003G001117001D", "2000.00", "320.00")}
    assert of_january(plant, "2020-03") == {"A01012": ("0202004G001117001C", "-3000.00", "-480.00")}
    due = {row["fuf"]: row["due"] for row in plant.csv("lines", PORTFOLIO, "--period", "2020-03")}
    assert (due["0202004G001117001C"], due["0202004CDEC117003C"]) == ("2020-04-16", "2020-04-23")


def test_a_line_never_billed_starts_at_1_and_stays_billed_through_zero_and_a_change_of_sign(plant):
    found = []
    for month, factor in (("2020-02", -1), ("2020-03", 0), ("2020-04", 2)):
        plant.load(hourly_factors=f"{FACTORS}{PORTFOLIO},CENTRO,2020,1,1,{factor}")
        settle(plant, month)
        found += of_january(plant, month).items()
    assert found == [
        ("A01021", ("0202003CDEC117001F", "-31.00", "-4.96")),
        ("A01022", ("0202004CDEC117001C", "31.00", "4.96")),
        ("A01023", ("0202005CDEC117001C", "62.00", "9.92")),
    ]


def test_a_notes_iva_is_the_difference_of_the_two_rounded_ivas(plant):
    plant.load(meter=reading("1.00003"))
    settle(plant, "2020-02")
    plant.load(meter=reading("1.00004"))
    settle(plant, "2020-03")
    assert [of_january(plant, month).popitem()[1][1:] for month in ("2020-02", "2020-03")] == [
        ("0.03", "0.00"),
        ("0.01", "0.01"),
    ]


def test_only_the_periods_that_a_change_touches_are_calculated_again(plant):
    settle(plant, "2020-03")
    plant.load(
        meter=reading(2, "2020-02-10"),
        indices="series,date,value\nINPP,2020-03-01,101\nUDI,2020-01-01,6",
    )
    settle(plant, "2020-04")
    plant.load(indices="series,date,value\nINPP,2020-02-01,101")
    settle(plant, "2020-05")
    assert (calculated(plant, 4), calculated(plant, 5)) == (
        ["2020-02", "2020-04"],
        ["2020-03", "2020-04", "2020-05"],
    )


def test_a_period_is_corrected_under_its_own_rules(plant):
    (plant.home / "rules.toml").write_text("[tax]\niva_rate = 0.08")
    plant.load(meter=reading(2))
    settle(plant, "2020-02")
    february = lines(plant, "--period", "2020-02")
    assert february[f"{JANUARY}-A01011"][1:] == ("1000.00", "160.00")
    assert february["0202003G001117001-A01010"][1:] == ("696000.00", "55680.00")


def test_a_buyer_who_joins_later_leaves_closed_periods_alone(plant):
    plant.load(buyer_contracts=table(buyer(4, "C001", 3, valid_from="2020-02-01")))
    [closed] = settle(plant, "2020-02")
    assert (closed["corrections"], lines(plant)["0202003C001117004-A01010"][1]) == (0, "-348000.00")


def random_correction(dice, number):
    """One change of any kind, to a book that runs from November 2020 to January 2022."""
    day = dice.choice([date(2020, 11, 20), date(2020, 12, 31), date(2021, 1, 1), date(2021, 12, 3)])
    month = dice.choice([Month(2020, 10), Month(2020, 11), Month(2020, 12), Month(2021, 11)])
    start = dice.choice(["2020-10-31", "2020-11-01", "2020-12-10", "2021-01-15"])
    firm = {"capacity_mw": 3, "cels": 6000, "indexation": "USD", "offered_cod": "2020-11-01"}
    price, index = dice.choice([-5, 0, 12345.67]), dice.choice(["INPP", "US_PPI", "FIX"])
    critical = f"SIN,2020,{number},{dice.choice(['2020-06-01', '2020-12-30'])},{number}"
    moved = firm | {"offered_cod": min(start, "2020-12-10"), "annual_price": dice.randint(1, 10**7)}
    share = buyer(4, "C001", dice.randint(0, 9), valid_from=dice.choice(["", "2020-12-01"]))
    bases = {"fee_rate": dice.choice([0, 0.02]), "base_inpp": dice.randint(95, 105)}
    changes = [
        ("meter", reading(dice.choice([0, 7.5, 9000]), day, dice.choice([0, 80, 5000]))),
        ("meter", reading(0, date(2020, 12, 2), dice.randint(0, 700))),
        ("prices", f"market,node,date,hour,price\nMTR,01ABC-230,{day},1,{price}"),
        ("indices", f"series,date,value\n{index},{month.first_day},{dice.uniform(90, 110):.3f}"),
        ("factors", f"{FACTORS}{PORTFOLIO},CENTRO,2020,{day.month},1,{dice.randint(-90, 90)}"),
        ("factors", book.factors(dice.randint(-3, 3), 2021)),
        ("cels", f"{CELS}{PORTFOLIO},2,{day},{dice.randint(0, 50)},T{number % 2}"),
        ("sellers", table(second_seller(**firm, actual_cod=dice.choice([start, ""])))),
        ("sellers", table(second_seller(**moved))),
        ("buyers", table(share)),
        ("portfolios", table(book.portfolio(**bases))),
        ("parties", table(book.party("C001", kind=dice.choice(["SSB", "SUR"])))),
        ("critical_hours", f"system,year,rank,date,hour\n{critical}"),
    ]
    return dict([dice.choice(changes)])


def totals(world):
    billed = world.sql(
        "SELECT period, contract, code, sum(amount), sum(iva) FROM statement_line GROUP BY 1, 2, 3"
    )
    products = world.sql(
        "SELECT account, commodity, sum(amount) FROM posting WHERE commodity <> 'MXN' GROUP BY 1, 2"
    )
    return sorted(row for row in billed if row[3] or row[4]), sorted(
        row for row in products if row[2]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("TEST_SEEDS", 3))))
def test_after_any_corrections_each_periods_total_is_that_of_settling_afresh(
    world, server, tmp_path, seed
):
    dice, cod = random.Random(seed), {"offered_cod": "2020-11-16", "actual_cod": "2020-11-16"}
    plants = seller(source="intermittent", energy_mwh=9000, **cod), second_seller(cels=6000, **cod)
    loads = [
        book.tables(
            seller_contracts=table(*plants),
            indices=book.flat_indices(Month(2020, 9), Month(2022, 1)),
        )
        | {
            "hourly_factors": book.factors(1),
            "meter": book.meter("2020-11-16", "2022-01-31", 1),
            "prices": book.prices("2020-11-16", "2022-01-31", 500),
        }
    ]
    world.load(**loads[0])
    for month in ("2020-11", "2020-12", "2021-02", "2021-12", "2022-01"):
        settle(world, month)
        for _ in range(0 if month == "2022-01" else dice.randint(2, 4)):
            loads.append(random_correction(dice, len(loads)))
            world.load(**loads[-1])
    world.ok("verify")

    (tmp_path / "afresh").mkdir()
    with server.database() as url, closing(World(tmp_path / "afresh", url)) as afresh:
        for tables in loads:
            afresh.load(**tables)
        settle(afresh, "2022-01")
        assert totals(world) == totals(afresh)
    assert world.sql("SELECT count(*) FROM statement_line WHERE version > 0") != [(0,)]


def test_a_changed_deferral_corrects_the_next_year_though_none_of_its_inputs_changed(world):
    plant = seller(
        source="intermittent", energy_mwh=8000, offered_cod="2020-12-30", actual_cod="2020-12-31"
    )
    world.load(
        **book.tables(
            seller_contracts=table(plant),
            indices=book.flat_indices(Month(2020, 11), Month(2022, 1)),
        ),
        hourly_factors=book.factors(0),
        meter=book.meter("2020-12-31", "2022-01-31", 1),
        prices=book.prices("2020-12-30", "2022-01-31", 500),
    )
    settle(world, "2021-12")
    world.load(meter=reading(1, "2020-12-31", avoided=10))
    settle(world, "2022-01")
    corrected = {
        ful: line[1] for ful, line in lines(world, "--party", "G001").items() if ful.endswith("1")
    }
    assert corrected == {
        "1202101G001117001-B01021": "5000.00",
        "1202201G001117001-B01031": "-5250.00",
    }
    assert calculated(world, 16) == ["2020", "2020-12", "2021", "2022-01"]
