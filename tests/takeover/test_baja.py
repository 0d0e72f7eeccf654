"""The Baja book, taken over from each of its months."""

import csv
import io
from decimal import Decimal

import pytest

from camara.core.calendar import Month
from tests.support.shared import shared
from tests.support.taking_over import take_over
from tests.test_baja_book import PORTFOLIO, as_set, expected

MONTHS = [str(each) for each in Month(2016, 3).through(Month(2017, 6))]
QUICK = ("2016-11",)
# The book bills its corrections with this month.
CORRECTED_IN = "2017-04"


def later_than(rows, start):
    """The statements of a month are issued in the next."""
    return [row for row in rows if row["issued"] >= str(Month.parse(start) + 1)]


def as_table(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0].keys())
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def run_to_the_end(world, start):
    if start <= CORRECTED_IN:
        world.ok("settle", PORTFOLIO, "--through", "2017-03", "--backdate")
        world.ok("import", shared("books/baja/corrections"))
    world.ok("settle", PORTFOLIO, "--through", "2017-06", "--backdate")


@pytest.mark.parametrize(
    "start", [n if n in QUICK else pytest.param(n, marks=pytest.mark.slow) for n in MONTHS]
)
def test_from_any_month_it_gives_the_later_lines_and_stamps_no_history(world, start):
    world.ok("import", shared("books/baja/input"))
    if start > CORRECTED_IN:
        world.ok("import", shared("books/baja/corrections"))
    world.add_treasury()
    take_over(world, start, portfolio=PORTFOLIO)
    assert world.json("cfdi", "stamp") == []
    run_to_the_end(world, start)

    later = later_than(expected(), start)
    assert as_set(later_than(world.csv("lines", PORTFOLIO), start)) == as_set(later)
    stamped = {row["folio"] for row in world.json("cfdi", "stamp") if row["folio"][0] != "P"}
    assert stamped == {row["fuf"] for row in later if "CDEC" in row["fuf"]}
    assert world.json("position", PORTFOLIO)["neutral"] is True
    world.ok("verify")
    world.ok("replay")


def test_what_was_really_billed_is_kept_line_for_line_with_its_corrections(world):
    for folder in ("input", "corrections"):
        world.ok("import", shared(f"books/baja/{folder}"))
    world.add_treasury()
    history = [row for row in expected() if row not in later_than(expected(), "2017-06")]
    folder = world.write(billed=as_table(history))
    assert take_over(world, "2017-06", folder, portfolio=PORTFOLIO)["differences"] == []
    run_to_the_end(world, "2017-06")
    assert as_set(world.csv("lines", PORTFOLIO)) == as_set(expected())
    world.ok("compare", PORTFOLIO, shared("books/baja/expected.csv"))
    world.ok("verify")
    world.ok("replay")


def test_a_novation_counts_the_year_so_far_though_it_is_approved_before_that_has_ended(world):
    world.today = "2016-10-20"
    world.add_treasury()

    def novation(*words):
        return world.ok(
            "contract", "novation", words[0], PORTFOLIO, *words[1:], "--user", "planner"
        )

    novation("start", shared("books/baja/input"))
    for contract in (5, 6, 7, 1, 2, 3, 4):
        novation("consent", contract, "--on", "2016-10-20", "--reference", "Carta")
    novation("complete", "--from", "2016-11")
    world.ok("approvals", "approve", 1, "--user", "approver")
    world.today = "2017-01-20"
    world.ok("settle", PORTFOLIO, "--through", "2016-12", "--backdate")

    lines = later_than(world.csv("lines", PORTFOLIO), "2016-11")
    assert as_set(lines) == as_set(later_than(expected("2017-01-31"), "2016-11"))
    assert Decimal("-16806061.97") in [Decimal(row["amount"]) for row in lines]
    owed = {row["period"] for row in world.json("statements", PORTFOLIO) if Decimal(row["open"])}
    assert owed == {"2016-11", "2016-12", "2016"}
    world.ok("verify")
