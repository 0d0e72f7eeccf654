"""Surplus-energy agreements, from hourly deliveries to a paid statement."""

from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from camara.config.rules import load_rules
from camara.core.calendar import Month, Span
from camara.registry.versions import STORED
from camara.settlement.gaps import Gaps
from camara.settlement.surplus.agreements import Agreement, Delivery
from camara.settlement.surplus.monthly import agreement_month
from camara.web.columns import COLUMNS
from tests.support import market
from tests.support.portal import site_of

JANUARY = Month(2022, 1)
AGREEMENTS = "agreement,holder,supplier,first_day,last_day,renewable,efficiency\n"
DELIVERIES = "agreement,date,hour,mode,scheduled_mwh,delivered_mwh,offered_price,ctcp\n"


def earned(mode, delivered_mwh, **plant):
    """With 100 MWh scheduled, an offered price of 500 and a ctcp of 400."""
    term = Span(date.min, date.max)
    agreement = Agreement(1, "GEN1", "SUM1", term, sparse=True, **plant or {"renewable": True})
    hour = Delivery(date(2022, 1, 5), 1, mode, *map(Decimal, (100, delivered_mwh, 500, 400)))
    holder, supplier = agreement_month(agreement, JANUARY, [hour], load_rules(), Gaps())
    assert [-each.amount for each in supplier.charges] == [each.amount for each in holder.charges]
    return {each.kind: each.amount for each in holder.charges if each.amount}


@pytest.mark.parametrize(
    ("mode", "delivered_mwh", "expected"),
    [
        ("auction", 105, {"ces": 52_500}),
        ("auction", 120, {"ces": 55_000, "cenr": 3_600}),
        ("auction", 80, {"cesf": 34_000}),
        ("notified", 105, {"cear": 39_900}),
        ("notified", 120, {"cear": 41_800, "cenr": 3_600}),
        ("notified", 80, {"cenr": 28_800}),
        ("unnotified", 100, {"cenr": 36_000}),
        # The band's edges, and a kilowatt-hour beyond each.
        ("auction", 110, {"ces": 55_000}),
        ("auction", "110.001", {"ces": 55_000, "cenr": Decimal("0.36")}),
        ("auction", 90, {"ces": 45_000}),
        ("auction", "89.999", {"cesf": Decimal("38249.58")}),
        ("notified", 110, {"cear": 41_800}),
        ("notified", "110.001", {"cear": 41_800, "cenr": Decimal("0.36")}),
        ("notified", 90, {"cear": 34_200}),
        ("notified", "89.999", {"cenr": Decimal("32399.64")}),
    ],
)
def test_an_efficient_plants_hour_is_paid_by_where_it_falls(mode, delivered_mwh, expected):
    assert earned(mode, delivered_mwh) == expected


def test_a_plant_is_efficient_only_above_the_threshold():
    assert earned("notified", 120, efficiency=Decimal("0.365")) == {"cea": 39_600, "cen": 3_400}
    assert earned("notified", 120, efficiency=Decimal("0.3651")) == {"cear": 41_800, "cenr": 3_600}


def hours(day, delivered_mwh, count=24):
    return "".join(
        f"7,{day},{n},auction,100,{delivered_mwh},500,400\n" for n in range(1, count + 1)
    )


def test_a_month_is_settled_paid_and_then_corrected(world):
    world.today = "2022-01-03"
    market.opened(world)
    world.load(
        markets=f"market,clabe\nexcedentes,{market.clabe_of('012', 902)}\n",
        surplus_agreements=f"{AGREEMENTS}7,GEN1,SUM1,2021-12-31,2022-01-01,sí,\n",
        surplus_deliveries=DELIVERIES + hours("2021-12-31", 120, count=22),
    )
    assert "2021-12-31 hours 23 to 24" in world.run("ready", "EXCEDENTES").out
    assert "hours 23 to 24" in world.refused("settle", "EXCEDENTES", "--through", "2021-12")
    world.load(surplus_deliveries=DELIVERIES + hours("2021-12-31", 120))
    world.today = "2022-01-10"
    world.ok("jobs", "run")

    def lines(period):
        rows = world.csv("lines", "EXCEDENTES", "--period", period, "--party", "GEN1")
        return [(row["ful"], row["fuf"][-1], row["amount"]) for row in rows]

    assert lines("2021-12") == [
        ("0202201GEN1000007-E01010", "F", "1320000.00"),
        ("0202201GEN1000007-E03010", "F", "86400.00"),
    ]
    world.ok("sandbox", "invoice", "EXCEDENTES")
    world.ok("sandbox", "pay", "EXCEDENTES")
    world.ok("bank", "sync")
    world.today = "2022-01-24"
    market.pay_run(world, "EXCEDENTES")
    [payment] = world.bank.payments()
    assert (payment.concept, payment.amount) == ("0202201GEN1000007F", Decimal("1631424.00"))

    world.load(surplus_deliveries=DELIVERIES + hours("2021-12-31", 110, 1) + hours("2022-01-01", 0))
    world.today = "2022-02-10"
    world.ok("settle", "EXCEDENTES", "--through", "2022-01")
    assert lines("2022-01") == [("0202201GEN1000007-E03011", "C", "-3600.00")]
    assert world.json("position", "EXCEDENTES")["neutral"]
    assert "surplus_deliveries.csv" in world.ok("explain", "0202201SUM1000507-E03011")
    world.ok("statements", "EXCEDENTES", "--save", world.folder / "saved")
    world.ok("replay")
    world.ok("verify")


def test_a_delivery_that_could_not_be_priced_is_refused(world):
    world.load(
        parties=market.parties(),
        surplus_agreements=f"{AGREEMENTS}7,GEN1,SUM1,2022-01-01,,no,41%\n",
    )
    for row, reason in (
        ("8,2022-01-05,1,auction,1,1,500,400", "surplus_agreements table"),
        ("7,2021-12-31,1,auction,1,1,500,400", "term"),
        ("7,2030-01-05,1,auction,1,1,500,400", "still to come"),
        ("7,2022-01-05,25,auction,1,1,500,400", "hours 1 to 24"),
        ("7,2022-01-05,1,auction,1,1,,400", "offered_price"),
        ("7,2022-01-05,1,notified,,1,,400", "scheduled_mwh"),
        ("7,2022-01-05,1,unnotified,,1,,", "ctcp"),
    ):
        assert reason in world.refused("import", world.write(rows=f"{DELIVERIES}{row}\n"))
    assert "markets table" in world.refused("sandbox", "pay", "EXCEDENTES")


def test_a_statement_is_printed_and_explained_with_no_trust_account(world):
    world.load(
        parties=market.parties(),
        surplus_agreements=f"{AGREEMENTS}7,GEN1,SUM1,2021-12-31,2021-12-31,sí,\n",
        surplus_deliveries=DELIVERIES + hours("2021-12-31", 100),
    )
    world.ok("settle", "EXCEDENTES", "--through", "2021-12")
    world.ok("statements", "EXCEDENTES", "--save", world.folder / "saved")
    text = PdfReader(world.folder / "saved/0202201SUM1000507.pdf").pages[0].extract_text()
    assert "Convenio 007" in text
    assert "Subasta" not in text

    world.load(daily_charges=market.charges(("GEN1AAA", "2021-12-06", 0, "A0101", 1)))
    world.ok("settle", "MEM", "--through", "2021-12")
    with site_of(world) as site:
        site.add("auditor", "auditor")
        visitor = site.logged_in("auditor")
        assert "Permisionario" in visitor.get("/explain/0202201GEN1000007-E01010").text
        assert "Día de operación" in visitor.get("/explain/20211213GEN1AAA-A01010").text


@pytest.mark.parametrize("name", ["daily_charges", "surplus_agreements", "surplus_deliveries"])
def test_the_portal_has_a_heading_for_each_column_that_an_explanation_lists(name):
    assert {each.name for each in STORED[name].columns} <= COLUMNS.keys()
