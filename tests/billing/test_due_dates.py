"""Nobody is late before they have their invoice, or on a day when the banks were shut."""

import pytest

from camara.sandbox.identity import sandbox_pac
from tests.support import little_book as book
from tests.support.clock import at
from tests.support.little_book import PORTFOLIO, lines
from tests.support.production import production
from tests.support.treasury import C001, S001, Treasury


@pytest.fixture
def unstamped(world):
    """January is closed on its day, 10 February, and falls due on the 17th."""
    world.today = "2020-02-10"
    world.load(**book.tables())
    world.ok("settle", PORTFOLIO, "--through", "2020-01")
    return world


def lateness(world):
    """What is overdue and the interest on it, by party."""
    parties = world.json("position", PORTFOLIO)["parties"]
    found = {each["party"]: (each["overdue"], each["interest"]) for each in parties}
    return {party: late for party, late in found.items() if late != ("0.00", "0.00")}


def defaults(world):
    return world.sql("SELECT party FROM party_default ORDER BY 1")


def interest_lines(world):
    return [ful for ful in lines(world) if "A0601" in ful]


def test_a_buyer_is_not_overdue_or_in_default_while_the_house_has_not_stamped(unstamped):
    unstamped.today = "2020-02-20"
    sandbox_pac(unstamped.installation.settings).fail_next("down", "down")
    unstamped.run("jobs", "run")
    assert lateness(unstamped) == {}
    assert defaults(unstamped) == []
    assert "venció" not in unstamped.ok("notices", "--party", "S001")
    assert "Stamp 2 invoices" in unstamped.ok("today")
    assert {row["days_overdue"] for row in unstamped.csv("report", "ageing", PORTFOLIO)} <= {
        "0",
        "",
    }


def test_a_late_stamp_gives_five_business_days_and_the_statement_stays_as_issued(unstamped):
    unstamped.today = "2020-02-20"
    unstamped.ok("cfdi", "stamp")
    assert f"{S001} vence el 2020-02-27" in unstamped.ok("notices", "--party", "S001")
    [(xml,)] = unstamped.sql(
        "SELECT content FROM cfdi_issued JOIN archived_file ON sha256 = xml WHERE folio = :f",
        f=S001,
    )
    assert b"Vence el 2020-02-27" in xml
    assert unstamped.json("statements", PORTFOLIO, "--party", "S001")[0]["due"] == "2020-02-17"

    unstamped.today = "2020-02-27"
    unstamped.ok("sandbox", "pay", PORTFOLIO, "--party", "S001")
    assert lateness(unstamped) == {}
    unstamped.today = "2020-02-28"
    one_day = "469.86"  # 439,350 × (2% / 30 + 2 × 7.25% / 360)
    assert lateness(unstamped) == {"C001": ("439350.00", one_day)}


def test_what_is_paid_before_a_late_stamp_bears_no_interest(unstamped):
    unstamped.today = "2020-02-25"
    unstamped.ok("sandbox", "pay", PORTFOLIO)
    unstamped.today = "2020-03-09"
    unstamped.ok("cfdi", "stamp")
    unstamped.ok("settle", PORTFOLIO, "--through", "2020-02")
    assert interest_lines(unstamped) == []


def test_a_stamp_on_the_statements_day_moves_nothing(unstamped):
    unstamped.ok("cfdi", "stamp")
    unstamped.today = "2020-02-18"
    assert sorted(lateness(unstamped)) == ["C001", "S001"]


def test_in_the_daily_market_a_late_stamp_joins_a_later_week(world):
    world.today = "2020-02-10"
    charges = "account,operating_day,version,code,amount\n"
    charges += "S001AAA,2020-02-03,0,A0101,-100\nG001AAA,2020-02-03,0,A0101,100"
    world.load(parties=book.table(*map(book.party, book.KINDS)), daily_charges=charges)
    world.ok("settle", "MEM", "--through", "2020-02-03")
    world.today = "2020-02-20"  # The day after its Wednesday.
    assert [each for each in world.json("market", "behind") if each["lacks"] == "payment"] == []
    world.ok("cfdi", "stamp")
    [(due_on,)] = world.sql("SELECT due_on FROM open_item WHERE side = 'receivable'")
    assert str(due_on) == "2020-02-26"


def close_the_banks(world, day):
    with (world.home / "camara.toml").open("a", encoding="utf-8") as settings:
        settings.write(f"\n[calendar]\nclosed = [{day}]\n")


def test_a_due_date_that_becomes_a_holiday_moves_to_the_next_business_day(world):
    treasury = Treasury(world)
    close_the_banks(world, "2020-02-17")
    world.today = "2020-02-18"
    assert lateness(world) == {}
    treasury.transfer("S001", "1305000", S001)
    world.ok("jobs", "run")
    assert defaults(world) == []
    world.today = "2020-02-19"
    assert lateness(world) == {"C001": ("439350.00", "469.86")}


def test_a_holiday_that_is_entered_late_lifts_the_default_and_the_interest(world):
    treasury = Treasury(world)
    world.today = "2020-02-18"
    world.ok("jobs", "run")
    treasury.transfer("S001", "1305000", S001)
    treasury.transfer("C001", "439350", C001)
    close_the_banks(world, "2020-02-17")
    treasury.sync()
    assert world.json("risk", "defaulters") == []
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert interest_lines(world) == []


def test_a_default_that_a_late_holiday_undoes_is_withdrawn_at_once(world):
    Treasury(world)
    world.today = "2020-02-18"
    world.ok("jobs", "run")
    assert "Decide on the default of C001" in world.ok("today")
    close_the_banks(world, "2020-02-17")
    assert "default" not in world.ok("today")
    assert world.sql("SELECT FROM default_event WHERE event = 'cured'") == []


def test_a_close_replays_under_its_own_calendar(world):
    indices = book.flat_indices().replace("TIIE28,2020-02-18,7.25", "TIIE28,2020-02-18,9")
    treasury = Treasury(world, indices=indices)
    world.today = "2020-02-27"
    treasury.collect()
    world.today = "2020-03-09"
    book.settle(world, "2020-02")
    assert len(interest_lines(world)) == 2
    close_the_banks(world, "2020-02-18")
    world.ok("replay")


@pytest.fixture
def history(tmp_path, empty_url):
    """January and February 2020, backdated in production on 1 April."""
    with at("2020-04-01T10:00"), production(tmp_path, empty_url) as (house, pac):
        house.load(**book.tables())
        house.add_treasury()
        book.settle(house, "2020-02")
        yield house, pac


def test_in_production_what_is_backdated_is_not_stamped_notified_or_overdue(history):
    house, pac = history
    house.ok("jobs", "run")
    assert pac.stamps() == []
    assert defaults(house) == []
    assert lateness(house) == {}
    assert house.sql("SELECT subject FROM notice WHERE party IS NOT NULL") == []
    assert "Backdated and not released: 2 periods" in house.ok("today")


def test_a_released_period_is_stamped_and_falls_due_five_business_days_later(history):
    house, pac = history
    release = ("backdated", "release", PORTFOLIO, "--user", "planner")
    assert "has not closed 2020-03" in house.refused(*release, "2020-02", "2020-03")
    assert "2 CFDIs to stamp, and 1,744,350.00 to collect" in house.ok(*release, "2020-02")
    assert "does not wait" in house.ok(*release, "2020-02")
    house.ok("cfdi", "stamp")
    assert sorted(each.folio for each in pac.stamps()) == [
        "0202003CDEC117003F",
        "0202003CDEC117004F",
    ]
    assert [each["period"] for each in house.json("backdated", "list", PORTFOLIO)] == ["2020-01"]
    with at("2020-04-08T10:00"):
        assert lateness(house) == {}
    with at("2020-04-13T10:00"):
        assert lateness(house)["S001"][0] == "1305000.00"


def test_the_position_says_how_much_of_the_debt_is_history(history):
    house, _ = history
    assert house.json("position", PORTFOLIO)["backdated"] == "3488700.00"  # 2 × 1,744,350


def test_a_correction_to_history_is_stamped_though_its_invoice_never_was(history):
    house, pac = history
    dearer = book.tables()["seller_contracts"].replace("12000000", "12120000")
    house.load(seller_contracts=dearer)
    with at("2020-04-07T10:00"):
        house.ok("settle", PORTFOLIO, "--through", "2020-03")
        house.ok("cfdi", "stamp")
    assert {"0202004CDEC117003D", "0202004CDEC117004D"} <= {each.folio for each in pac.stamps()}
