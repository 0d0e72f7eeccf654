"""A new rulebook needs its own arithmetic and one line of registration, and nothing else."""

from decimal import Decimal

import pytest

from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.rulebooks import RULEBOOKS
from camara.rulebooks.monthly.rulebook import MonthlyRulebook
from camara.settlement.charges import Outcome, charge
from camara.settlement.figures import given
from tests.support import little_book as book

RENTED = "SLP-9/2020"


class Rent(MonthlyRulebook):
    """S001 pays G001 1,000 pesos for each day of the month."""

    @classmethod
    def claims(cls, portfolio):
        return portfolio == RENTED

    def first_month(self, version):
        return Month(2020, 1)

    def why_idle(self):
        return RefusedError("There is always rent to pay.")

    def calculate(self, close, period, rules, gaps):
        rent = given("days", len(period.days)) * given("rent_a_day", 1000)
        return [
            Outcome(1, "G001", (charge(rules, "capacity", rent, "Lease 1"),)),
            Outcome(2, "S001", (charge(rules, "capacity", -rent, "Lease 1"),)),
        ]


@pytest.fixture
def rented(world, monkeypatch):
    monkeypatch.setattr("camara.rulebooks.RULEBOOKS", [Rent, *RULEBOOKS])
    world.today, tables = "2020-02-17", book.tables()
    world.load(
        parties=tables["parties"], portfolios=tables["portfolios"].replace(book.PORTFOLIO, RENTED)
    )
    world.add_treasury()
    return world


def test_it_closes_pays_explains_and_verifies(rented):
    rented.ok("settle", RENTED, "--through", "2020-01", "--backdate")
    lines = {line["party"]: line for line in rented.json("lines", RENTED)}
    assert lines["G001"]["amount"] == "31000.00"
    assert lines["S001"]["amount"] == "-31000.00"

    rented.ok("sandbox", "invoice", RENTED)
    rented.ok("sandbox", "pay", RENTED)
    rented.today = "2020-02-24"
    rented.ok("pay", "plan", RENTED, "--user", "planner")
    rented.ok("pay", "approve", RENTED, 1, "--user", "approver")
    rented.ok("pay", "send", RENTED, 1, "--user", "planner")
    [paid] = rented.bank.payments()
    assert paid.amount == 31_000 * Decimal("1.16")

    explained = rented.ok("explain", lines["G001"]["ful"])
    assert "days × rent_a_day" in explained
    assert "Lease 1" in explained
    assert rented.json("position", RENTED)["neutral"]
    for command in (("verify",), ("replay",), ("jobs", "run"), ("today",)):
        rented.ok(*command)
