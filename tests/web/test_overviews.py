"""Today's tasks, search, the public register and the figures behind the charts."""

import pytest

from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import C001, G001, G002, S001, Treasury

SOLAR = book.party("G002", name="SOLAR DEL CAÑÓN")


@pytest.fixture(scope="module")
def site(shared_site):
    """S001 has paid, C001 is a day late, and a stranger has sent money."""
    treasury = Treasury(
        shared_site.world,
        invoiced=False,
        parties=book.table(*map(book.party, ("G001", "S001", "C001")), SOLAR),
        contract_details=f"portfolio,contract,winning_offer\n{PORTFOLIO},2,OF-77",
    )
    treasury.transfer("S001", "1305000", S001)
    treasury.transfer(None, "123.45")
    treasury.sync()
    shared_site.refresh("2020-02-18")
    shared_site.add("eva", "auditor")
    shared_site.add("sol", "participant", "G001")
    return shared_site


def test_today_lists_what_needs_treasury_with_its_amounts(site):
    assert [(each["task"], each["amount"]) for each in site.world.json("today")] == [
        ("Identify the bank line B2, a credit: no known folio or payer.", "123.45"),
        ("C001 has been overdue since 2020-02-17.", "439350.00"),
        ("Stamp 2 invoices.", "1744350.00"),
        ("Stamp 1 payment complement.", "1305000.00"),
        ("G001 has yet to send a valid CFDI for 1 document.", "1160000.00"),
        ("G002 has yet to send a valid CFDI for 1 document.", "580000.00"),
        ("As things stand, the cash falls short on 2020-02-24.", f"{1_740_000 - 1_305_000}.00"),
    ]


def test_search_finds_by_folio_name_and_amount(site):
    eva, sol = site.with_token("eva"), site.with_token("sol")

    def found(program, text):
        return {each["folio"] for each in program.read("/search", q=text).json()["items"]}

    for text, folios in {
        G002.lower(): {G002},
        f"{G001[:-1]}-A01010": {f"{G001[:-1]}-A01010"},
        "del canon": {G002[:-1]},
        book.RFCS["G002"]: {G002[:-1]},
        "otra empresa": {"B2"},
        "b2": {"B2"},
        "123.45": {"B2"},
        "$439,350.00": {"0202002C001117004", C001},
        "1305000": {"0202002S001117003", S001, "B1"},
        "nadie": set(),
    }.items():
        assert found(eva, text) == folios, text
    assert eva.read("/search", q="%").status_code == 422
    assert (found(sol, "EMPRESA"), found(sol, "123.45")) == ({G001[:-1]}, set())
    assert [each["folio"] for each in site.world.json("search", "580,000")] == [G002[:-1], G002]


def test_the_register_gives_each_buyer_its_share_of_the_sellers_figures(site):
    anyone = site.visitor()
    rows = anyone.read("/public/contracts").json()["items"]
    assert [(r["contract"], r["role"], r["energy_mwh"], r["annual_price"]) for r in rows] == [
        ("001", "seller", "8784.000", "12000000.00"),
        ("002", "seller", "8784.000", "6000000.00"),
        ("003", "buyer", "13176.000", "13500000.00"),
        ("004", "buyer", "4392.000", "4500000.00"),
    ]
    printed = site.world.json("contracts")
    assert [each["annual_price"] for each in printed] == [each["annual_price"] for each in rows]
    for text, contracts in {
        "cañon": ["002"],
        "of-77": ["002"],
        "centro": ["001", "002"],
        "13,500,000": ["003"],
        "nadie": [],
    }.items():
        found = anyone.read("/public/contracts", q=text).json()["items"]
        assert [each["contract"] for each in found] == contracts, text


def test_the_charts_show_the_banks_money_by_month_and_what_falls_due_by_week(site):
    position = site.with_token("eva").read("/portfolios/SLP-1-2017/position").json()
    months, weeks = ([tuple(f.values()) for f in position[name]] for name in ("months", "weeks"))
    assert (len(months), months[0]) == (6, ("2019-09-01", "0.00", "0.00"))
    assert months[-1] == ("2020-02-01", "1305123.45", "0.00")
    assert weeks[:4] == [
        (None, "439350.00", "0.00"),
        ("2020-02-18", "0.00", "0.00"),
        ("2020-02-24", "0.00", "1740000.00"),
        ("2020-03-02", "0.00", "0.00"),
    ]
