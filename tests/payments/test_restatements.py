"""When the bank tells a day again, its last word stands, and nothing is booked twice."""

from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from tests.support.little_book import CLABES, PORTFOLIO, TRUST
from tests.support.shared import shared
from tests.support.tellings import Line, telling
from tests.support.treasury import C001, G001, G002, S001

pytestmark = pytest.mark.slow

FRIDAY, MONDAY, PAY_DAY = date(2020, 2, 14), date(2020, 2, 17), date(2020, 2, 24)
NOON, NIGHT = datetime(2020, 2, 17, 12, tzinfo=UTC), datetime(2020, 2, 17, 20, tzinfo=UTC)
BY_S001 = Line(MONDAY, Decimal(1_305_000), S001, "2020021700000000000001")
BY_C001 = Line(MONDAY, Decimal(439_350), C001, "2020021711111111111112")
BOTH = BY_S001.amount + BY_C001.amount
FEE = Line(FRIDAY, Decimal(5), "OTRO", "FRIDAY")
DAY = telling("A", 0, BY_S001, BY_C001, created=NOON, number=1)

AGAIN = {
    "under the next number": [DAY.camt(), replace(DAY, name="B", number=2, created=NIGHT).camt()],
    "intraday, then in another order": [
        telling("I", 0, BY_S001, number=1).camt(),
        telling("B", 0, BY_C001, BY_S001, number=2).camt(),
    ],
    "in MT940 with shorter references": [DAY.camt(), replace(DAY, name="B", number=7).mt940()],
    "in MT940 first": [replace(DAY, name="B", number=7).mt940(), DAY.camt()],
    "an older copy, late": [
        DAY.camt(),
        telling("I", 0, BY_S001, created=NOON.replace(hour=9)).camt(),
    ],
    "in reports, then in its statement": [
        telling("R1", 0, BY_S001.without_reference()).camt(report=True),
        telling("R2", 0, *map(Line.without_reference, DAY.lines)).camt(report=True),
        DAY.camt(),
    ],
}


def receive(treasury, *files):
    for file in files:
        assert (result := treasury.receive_file(file)).status == 0, result.err


def cash(world):
    return world.balance(PORTFOLIO, "Assets:Bank")


@pytest.mark.parametrize("way", AGAIN)
def test_a_day_told_again_is_booked_once_and_paid_on(treasury, world, way):
    receive(treasury, *AGAIN[way])
    assert cash(world) == BOTH
    assert len(world.json("bank", "lines", PORTFOLIO)) == 2
    assert sorted(treasury.open()) == [G001, G002]
    assert world.json("bank", "reconcile", PORTFOLIO)["items"] == []
    assert not [task for task in world.json("today") if "stopped" in str(task)]


@pytest.mark.parametrize(("kind", "amounts"), [("sta", [500, 300]), ("xml", [40, 7])])
@pytest.mark.parametrize("order", [(1, 2), (2, 1)])
def test_downloads_that_overlap_and_have_no_references(treasury, world, kind, amounts, order):
    for number in order:
        text = shared(f"samples/untidy/overlap-{number}.{kind}").read_text()
        receive(treasury, text.replace("012180000000029203", TRUST))
    assert [Decimal(n["amount"]) for n in world.json("bank", "lines", PORTFOLIO)] == amounts
    world.ok("verify")


def test_a_day_that_nets_to_zero_is_not_taken_for_its_own_continuation(treasury, world):
    back = replace(BY_S001, amount=-BY_S001.amount, text="REVERSO", reference="BACK")
    whole = telling("W", 0, BY_S001.without_reference(), back.without_reference())
    first, second = telling("1", 0, BY_S001), telling("2", BY_S001.amount, back)
    receive(treasury, first.camt(), second.camt(), replace(whole, number=None).mt940())
    receive(treasury, replace(first, name="3", created=NIGHT).camt())
    assert len(world.json("bank", "lines", PORTFOLIO)) == 2


def test_a_report_moves_no_money(treasury, world):
    receive(treasury, DAY.camt(report=True))
    assert set(treasury.waiting().values()) == {"notified, and waiting for the bank's statement"}


def test_a_line_that_the_bank_takes_out_is_reversed_with_what_followed(treasury, world, rewind):
    corrected = telling("B", 0, BY_S001, created=NIGHT, number=2).camt()
    with rewind():
        receive(treasury, corrected)
        right = treasury.books()
    receive(treasury, DAY.camt())
    world.ok("cfdi", "stamp")
    receive(treasury, corrected)
    now = treasury.books()
    assert now.pop("lines") == [(1, "receipt", False), (2, "taken out", True)]
    assert now == {name: each for name, each in right.items() if name != "lines"}
    [notice] = (each for each in world.json("notices") if "taken 1 line" in each["subject"])
    assert f"C001 owes 439,350.00 again on {C001}" in notice["body"]
    assert [row["act"] for row in world.json("report", "adjustments", PORTFOLIO)] == ["restatement"]


def test_a_day_that_is_told_again_with_no_lines_loses_them_all(treasury, world):
    receive(treasury, DAY.camt(), telling("B", 0, on=MONDAY, created=NIGHT).camt())
    assert cash(world) == 0
    world.ok("verify")


def test_a_corrected_amount_replaces_its_line(treasury, world):
    less = replace(BY_C001, amount=Decimal(39_350))
    receive(treasury, DAY.camt(), telling("B", 0, BY_S001, less, created=NIGHT).camt())
    assert treasury.open()[C001] == "400000.00"
    world.ok("verify")


@pytest.mark.parametrize("word", ["retry", "dismiss"])
def test_a_person_says_which_is_later_when_nothing_else_does(treasury, world, word):
    less = replace(BY_C001, amount=Decimal(39_350))
    receive(treasury, DAY.mt940())
    waiting = treasury.receive_file(telling("B", 0, BY_S001, less).mt940())
    assert waiting.status == 1
    assert "neither says that it is the later" in waiting.err
    assert cash(world) == BOTH
    assert "neither says" in world.refused("bank", "retry", 2)
    assert "Say who you are" in world.refused("bank", "retry", 2, "--latest")
    how = ["--latest"] if word == "retry" else ["--reason", "It is the older"]
    world.ok("bank", word, 2, *how, "--user", "planner")
    closing = BOTH - 400_000 * (word == "retry")
    world.today = "2020-02-18"
    receive(treasury, telling("C", closing, replace(FEE, day=date(2020, 2, 18))).mt940())
    assert cash(world) == closing + 5
    world.ok("verify")


def test_a_correction_of_an_earlier_day_waits_for_the_days_after_it(treasury, world):
    receive(treasury, telling("F", 0, FEE, created=NOON).camt(), replace(DAY, opening=5).camt())
    more = replace(FEE, amount=Decimal(8))
    waiting = treasury.receive_file(telling("F2", 0, more, created=NIGHT).camt())
    assert "a balance that the bank has not stated" in waiting.err
    assert cash(world) == BOTH + 5
    receive(treasury, replace(DAY, name="A2", opening=8, created=NIGHT).camt())
    assert cash(world) == BOTH + 8
    assert {each["state"] for each in world.json("bank", "files")} == {"read"}
    world.ok("verify")


@pytest.mark.parametrize("day", [date(2030, 1, 2), date(2020, 2, 19), date(2016, 12, 30)])
def test_a_statement_of_the_future_or_from_before_the_auction_is_refused(treasury, day):
    result = treasury.receive_file(telling("X", 0, on=day).camt())
    assert f"has the date {day}" in result.err


def test_a_skipped_number_with_no_money_missing_is_no_gap(treasury, world):
    receive(
        treasury, telling("F", 0, FEE, number=1).camt(), replace(DAY, opening=5, number=9).camt()
    )
    world.ok("verify")


def test_a_past_day_reconciles_when_a_longer_statement_came_first(treasury, world):
    receive(treasury, telling("ALL", 0, FEE, BY_S001).camt(), telling("F", 0, FEE).mt940())
    found = world.json("bank", "reconcile", PORTFOLIO, "--on", FRIDAY)
    assert (found["bank"], found["items"]) == ("5.00", [])


def test_a_fuller_format_tells_whose_a_waiting_line_is(treasury):
    unnamed = replace(BY_S001, text="PAGO", clabe=CLABES["S001"])
    receive(treasury, telling("A", 0, unnamed).mt940())
    assert list(treasury.waiting()) == ["B1"]
    receive(treasury, telling("B", 0, unnamed).camt())
    assert S001 not in treasury.open()


@pytest.fixture
def in_transit(treasury, world):
    """Returns the id of a run that the bank has, and has said nothing of."""
    treasury.collect()
    world.bank.delay_processing(True)
    treasury.pay()
    return world.sql("SELECT message_id FROM payment_run")[0][0]


def debit_of_the_run(text):
    return telling("D", BOTH, Line(PAY_DAY, Decimal(-1_740_000), text)).mt940()


@pytest.mark.parametrize("text", ["LOTE {}", "PAGO DE LOTE"], ids=["by its id", "by its total"])
def test_one_debit_in_mt940_settles_a_whole_run(treasury, world, in_transit, text):
    receive(treasury, debit_of_the_run(text.format(in_transit)))
    assert treasury.statuses() == [("G001", "settled"), ("G002", "settled")]
    world.ok("verify")


def test_a_debit_of_a_runs_total_that_names_a_folio_is_for_a_person(treasury, world, in_transit):
    receive(treasury, debit_of_the_run(f"DEVOLUCION {S001}"))
    [line] = world.json("bank", "lines", PORTFOLIO, "--waiting")
    assert "--run 1 (its total)" in line["suggestion"]
    treasury.assign("B3", "--run", 1)
    assert treasury.statuses() == [("G001", "settled"), ("G002", "settled")]


def test_a_later_statement_takes_nothing_out_of_a_day_that_it_does_not_tell(treasury, world):
    """The 13th nets to zero, so the 12th closes at the very balance that the 14th opens with."""

    def day(number, opening, *amounts):
        on, made = date(2020, 2, number), datetime(2020, 2, number, 18, tzinfo=UTC)
        lines = (Line(on, Decimal(n), "PAGO", f"R{number}X{opening}X{n}") for n in amounts)
        return telling(f"D{number}X{opening}", opening, *lines, created=made)

    first, last = day(12, 0, 80, 1800, 30), day(14, 1910, 60, -2)
    parts = day(13, 1910, -1800, -80), day(13, 30, 80), day(13, 110, 1800)
    lines = (line.without_reference() for each in (parts[-1], last) for line in each.lines)
    overlapping = telling("AGAIN", 110, *lines).mt940()
    for text in (*(each.camt() for each in (first, *parts, last)), overlapping):
        treasury.receive_file(text)
    assert world.sql("SELECT count(*) FROM bank_line WHERE NOT discarded") == [(3 + 4 + 2,)]
    assert cash(world) == 1910 + 60 - 2
