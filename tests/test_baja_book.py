"""A book with real prices and indices, whose lines were worked out apart from this program."""

import csv
from collections import defaultdict
from decimal import Decimal

import pytest
from lxml import etree

from tests.support.cfdi import assert_seal_verifies_with_openssl, assert_valid_by_schema
from tests.support.shared import shared

PORTFOLIO = "SLP-1/2015"
COLUMNS = ("ful", "fuf", "amount", "iva", "issued", "due")


def expected(until="9999"):
    with shared("books/baja/expected.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["issued"] <= until]


def as_set(rows):
    return sorted(tuple(row[column] for column in COLUMNS) for row in rows)


def test_through_november_2016_it_gives_exactly_its_lines(world):
    world.ok("import", shared("books/baja/input"))
    world.ok("settle", PORTFOLIO, "--through", "2016-11", "--backdate")
    assert as_set(world.csv("lines", PORTFOLIO)) == as_set(expected("2016-12-31"))
    assert world.json("position", PORTFOLIO)["neutral"] is True


def settle_whole(world):
    world.ok("import", shared("books/baja/input"))
    world.ok("settle", PORTFOLIO, "--through", "2017-03", "--backdate")
    world.ok("import", shared("books/baja/corrections"))
    world.ok("settle", PORTFOLIO, "--through", "2017-06", "--backdate")


def test_the_whole_book_with_its_corrections_gives_exactly_its_457_lines(world):
    settle_whole(world)
    assert len(expected()) == 457
    assert as_set(world.csv("lines", PORTFOLIO)) == as_set(expected())
    assert world.json("position", PORTFOLIO)["cash"]["for_payees"] in ("0.00", "0.01", "0.02")
    assert "All 457 lines come out as they were issued" in world.run("replay").err
    for row in expected()[-200::5]:
        steps = world.json("explain", row["ful"])["sections"][1]["rows"]
        assert steps[-1]["step"] == "amount"
    world.ok("verify")


def test_its_first_month_is_collected_paid_over_sftp_and_reconciled(world):
    world.ok("import", shared("books/baja/input"))
    world.add_treasury()
    world.today = "2016-04-07"
    world.ok("settle", PORTFOLIO, "--through", "2016-03")
    world.ok("sandbox", "invoice", PORTFOLIO)
    world.today = "2016-04-14"
    world.ok("sandbox", "pay", PORTFOLIO)
    world.today = "2016-04-21"
    world.ok("pay", "plan", PORTFOLIO, "--user", "planner")
    world.ok("pay", "approve", PORTFOLIO, 1, "--user", "approver")
    world.ok("pay", "send", PORTFOLIO, 1, "--user", "planner")
    world.ok("bank", "sync")

    nets = defaultdict(Decimal)
    for row in expected("2016-04-07"):
        nets[row["ful"][7:11]] += Decimal(row["amount"]) + Decimal(row["iva"])
    clabes = dict(world.sql("SELECT key, clabe FROM parties"))
    paid = [(each.payee_clabe, each.amount) for each in world.bank.payments()]
    assert paid == [(clabes[key], nets[key]) for key in ("G001", "G003")]

    assert world.sql("SELECT folio FROM open_item WHERE open > 0") == []
    assert {order["status"] for order in world.json("pay", "status", PORTFOLIO)} == {"settled"}
    [(trust,)] = world.sql("SELECT clabe FROM portfolios")
    assert (
        world.balance(PORTFOLIO, "Assets:Bank") == world.bank.balance(trust) == -sum(nets.values())
    )
    world.ok("verify")


@pytest.mark.slow
def test_every_cfdi_of_the_book_is_valid_verifies_and_has_its_statements_totals(world, tmp_path):
    settle_whole(world)
    for command in (
        ("sandbox", "invoice", PORTFOLIO),
        ("sandbox", "pay", PORTFOLIO),
        ("cfdi", "stamp"),
    ):
        world.ok(*command)
    billed = defaultdict(dict)
    for row in expected():
        billed[row["fuf"]][row["ful"]] = abs(Decimal(row["amount"])), abs(Decimal(row["iva"]))

    shown, paid = {}, defaultdict(Decimal)
    for by_house, xml in world.sql(
        "SELECT true, content FROM cfdi_issued JOIN archived_file ON sha256 = xml UNION ALL "
        "SELECT false, content FROM cfdi_accepted JOIN archived_file ON sha256 = xml"
    ):
        assert_valid_by_schema(xml)
        assert_seal_verifies_with_openssl(xml, tmp_path)
        root = etree.fromstring(xml)
        if root.get("TipoDeComprobante") == "P":
            for each in root.iterfind(".//{*}DoctoRelacionado") if by_house else ():
                paid[each.get("Folio")] += Decimal(each.get("ImpPagado"))
            continue
        concepts = root.findall(".//{*}Concepto")
        lines = shown[concepts[0].get("NoIdentificacion")] = dict(map(ful_and_amounts, concepts))
        assert Decimal(root.get("Total")) == sum(map(sum, lines.values()))
    assert shown == billed
    collected = [fuf for fuf in billed if "CDEC" in fuf and not fuf.endswith("C")]
    assert paid == {fuf: sum(map(sum, billed[fuf].values())) for fuf in collected}
    world.ok("verify")


def ful_and_amounts(concept):
    iva = sum(Decimal(tax.get("Importe")) for tax in concept.iterfind(".//{*}Traslado"))
    return concept.get("Descripcion")[:24], (Decimal(concept.get("Importe")), iva)
