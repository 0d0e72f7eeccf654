"""A line's workbook gives its amount by live formulas, and a party can check its own lines."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from camara.config.rules import load_rules
from camara.core.calendar import Month
from camara.sandbox.book import Book
from camara.settlement.figures import given, greatest, to_centavos
from camara.settlement.recorded import Operand, parts_of
from tests.support import little_book as book
from tests.support import market
from tests.support.little_book import PORTFOLIO
from tests.support.portal import site_of, text_of
from tests.support.shared import shared
from tests.support.spreadsheet import recalculated
from tests.support.treasury import Treasury

ENERGY = "0202002G001117001-A01010"
DELIVERIES = "agreement,date,hour,mode,scheduled_mwh,delivered_mwh,offered_price,ctcp\n"


def workbook_of(world, folio):
    path = world.folder / f"{folio}.xlsx"
    world.ok("explain", folio, "--format", "xlsx", "--output", path)
    return path


def check_every_line(world):
    """Return the codes that were reached, and the workbooks."""
    paths = [workbook_of(world, fuec) for (fuec,) in world.sql("SELECT fuec FROM statement")]
    assert recalculated(paths) == dict(world.sql("SELECT ful, amount FROM statement_line"))
    return {code for (code,) in world.sql("SELECT code FROM statement_line")}, paths


def typed_in(paths):
    """The names of the operands that some workbook has as a number, and not as a formula."""
    rows = (
        row
        for path in paths
        if "Datos" in (sheets := load_workbook(path))
        for row in sheets["Datos"].values
    )
    return {name.partition("(")[0] for _, name, value in rows if not isinstance(value, str)}


def codes(*beginnings):
    return {n.code for n in load_rules().charges.values() if n.code.startswith(beginnings)}


def test_a_step_is_read_back_as_its_operands_and_what_is_between_them():
    summed, rate = given("Σ mwh × price", Decimal("-2.5")), given("FIX(2020-01)", 3) / 7
    [step] = greatest(summed * rate - to_centavos(given("Σ |line amount|", 1)), -1).named("x").steps
    assert [each.name for each in parts_of(step) if isinstance(each, Operand)] == [
        "Σ mwh × price", "FIX(2020-01)", "7", "Σ |line amount|", "(-1)",
    ]  # fmt: skip
    assert (
        "".join(n if isinstance(n, str) else "#" for n in parts_of(step))
        == "max(# × # / # − round(#), #)"
    )


@pytest.mark.slow
def test_every_line_of_the_baja_book_is_given_by_its_hours_prices_and_indices(world):
    world.ok("import", shared("books/baja/input"))
    world.ok("settle", "SLP-1/2015", "--through", "2017-03", "--backdate")
    world.ok("import", shared("books/baja/corrections"))
    world.ok("settle", "SLP-1/2015", "--through", "2017-06", "--backdate")
    reached, paths = check_every_line(world)
    assert reached == codes("A", "B") - codes("A06")
    typed = typed_in(paths)
    assert "annual_price" in typed
    assert not [
        n for n in typed if n.startswith(("Σ p", "produced_mwh", "index_", "FIX", "INPP", "US_"))
    ]


@pytest.mark.slow
def test_so_are_interest_and_a_manual_charge(world):
    treasury = Treasury(world)
    world.today = "2020-02-20"
    treasury.collect()
    treasury.agree("charge", "C001", "1500.55", "--borne-by", "operator", "--reason", "=1+1")
    world.today = "2020-03-06"
    book.settle(world, "2020-02")
    reached, paths = check_every_line(world)
    assert len(reached - codes("A01", "A02", "A03", "A05")) == 2
    names = [row[1] for path in paths for row in load_workbook(path).worksheets[0].iter_rows()]
    assert {cell.data_type for cell in names} == {"s"}


def surplus(world):
    """Each way of delivering, at each edge of the band, by an efficient plant and by another."""
    world.today = "2022-01-10"
    market.opened(world)
    modes, energies = (
        ("auction", "notified", "unnotified"),
        ("89.999", 90, 105, 110, "110.001", "120.5", 0, 100),
    )
    hours = [(mode, mwh) for mode in modes for mwh in energies]
    world.load(
        markets=f"market,clabe\nexcedentes,{market.clabe_of('012', 902)}\n",
        surplus_agreements="agreement,holder,supplier,first_day,last_day,renewable,efficiency\n"
        "7,GEN1,SUM1,2021-12-31,2021-12-31,sí,\n8,GEN2,SUM2,2021-12-31,2021-12-31,no,0.2\n",
        surplus_deliveries=DELIVERIES
        + "".join(
            f"{number},2021-12-31,{hour},{mode},100,{mwh},500.17,400.33\n"
            for number in (7, 8)
            for hour, (mode, mwh) in enumerate(hours, 1)
        ),
    )
    world.ok("settle", "EXCEDENTES", "--through", "2021-12")


@pytest.mark.slow
def test_so_is_every_charge_of_a_surplus_agreement(world):
    surplus(world)
    reached, paths = check_every_line(world)
    assert reached == codes("E")
    assert "Σ" not in typed_in(paths)


@pytest.mark.slow
def test_so_are_the_daily_markets_with_a_resettlement_and_a_bad_debt(world):
    trading = market.Market(world)
    trading.sends("CDEC", 20000, "Aportación al fondo")
    trading.collect("2022-03-23", "SUM2")
    trading.agree("fund", "draw", "SUM1")
    trading.agree("fund", "bad-debt", "SUM1", "--reason", "Bankrupt")
    for day in ("2022-03-24", "2022-03-25"):
        trading.trade(day, [("SUM2AAA", 333), ("GEN2AAA", 100)])
    rows = (
        ("SUM2AAA", "2022-03-07", 1, "A0203", "-77.12"),
        ("GEN1AAA", "2022-03-07", 1, "A0101", 5),
    )
    world.today = "2022-05-02"
    world.load(daily_charges=market.charges(*rows))
    world.ok("settle", "MEM", "--through", "2022-04-25")
    assert world.sql("SELECT count(*) FROM statement_line WHERE version > 0") == [(2,)]
    assert check_every_line(world)[0] == {"A0101", "A0203", "Z9902"}


@pytest.fixture
def metered(world):
    """January of a generated portfolio, whose plants are metered."""
    made, folder = Book(Month(2020, 1), sellers=2, buyers=2, with_firm_plants=False), world.write()
    made.write_contracts(folder / "contracts")
    made.write_month(folder / "month", Month(2020, 1))
    world.today = "2020-02-10"
    world.ok("import", folder)
    world.ok("settle", PORTFOLIO, "--through", "2020-01")
    with site_of(world) as site:
        for name, party in (("sol", "G001"), ("luz", "G002"), ("paz", "C001")):
            site.add(name, "participant", party)
        yield site


def with_more_at_noon(text):
    """The hours as they were downloaded, with 2 MWh more at noon on 15 January."""
    rows = list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))
    [row] = (each for each in rows if (each["date"], each["hour"]) == ("2020-01-15", "12"))
    row["mwh"] = Decimal(row["mwh"]) + 2
    with io.StringIO() as file:
        writer = csv.DictWriter(file, row.keys())
        writer.writeheader()
        writer.writerows(rows)
        return file.getvalue()


@pytest.mark.slow
def test_another_reading_is_worth_the_same_in_the_workbook_in_the_portal_and_once_corrected(
    metered, world
):
    sol, path = metered.with_token("sol"), workbook_of(world, ENERGY[:17])
    sheets = load_workbook(path)
    header, *hours = sheets["Horas 2020-01"].rows
    [noon] = (n for n in hours if (n[2].value.date(), n[3].value) == (date(2020, 1, 15), 12))
    noon[[cell.value for cell in header].index("mwh")].value += 2
    sheets.save(path)
    issued = world.sql("SELECT sum(amount) FROM statement_line WHERE contract = 1")[0][0]
    in_workbook = sum(recalculated([path]).values()) - issued

    theirs = with_more_at_noon(
        metered.logged_in("sol").get(f"/me/lines/{ENERGY}/hours?format=csv").text
    )
    found = sol.write(f"/me/lines/{ENERGY}/readings", None, {"file": ("mine.csv", theirs)}).json()
    assert [(row["date"], row["hour"]) for row in found["hours"]] == [("2020-01-15", 12)]
    assert Decimal(found["worth"]) == in_workbook > 0

    world.today = "2020-03-06"
    Book(Month(2020, 1), sellers=2, buyers=2, with_firm_plants=False).write_month(
        folder := world.write(), Month(2020, 2)
    )
    (folder / "theirs.csv").write_text(theirs)
    world.ok("import", folder)
    world.ok("settle", PORTFOLIO, "--through", "2020-02")
    metered.refresh()
    lines = sol.read("/me/statements/0202003G001117001").json()["lines"]
    corrections = [each for each in lines if each["stood_before"]]
    assert {each["period"] for each in corrections} == {"2020-01"}
    assert (
        sum(Decimal(n["stood_at"]) - Decimal(n["stood_before"]) for n in corrections) == in_workbook
    )


def test_a_party_gets_nothing_of_anothers_line_and_a_buyer_only_its_own_parts(metered, world):
    luz, paz = metered.logged_in("luz"), metered.with_token("paz")
    for ending in ("", "/hours", "/deliveries", "/readings", "/workbook"):
        for folio in (ENERGY, ENERGY[:17]):
            assert luz.get(f"/me/lines/{folio}{ending}").status_code == 404
    tried = metered.with_token("luz").write(
        f"/me/lines/{ENERGY}/readings", None, {"file": ("a.csv", "x")}
    )
    assert tried.status_code == 404

    [(ful, amount)] = world.sql(
        "SELECT ful, amount FROM statement_line WHERE ful LIKE '%C001%A01010'"
    )
    answer = paz.read(f"/me/lines/{ful}")
    sections = {each["title"]: each["rows"] for each in answer.json()["sections"]}
    assert sum(Decimal(row["amount"]) for row in sections["Each seller's part"]) == amount
    assert [row["party"] for row in sections["Input: buyer_contracts"]] == ["C001"]
    sheets = load_workbook(io.BytesIO(paz.read(f"/me/lines/{ful}/workbook").content))
    assert sheets.sheetnames == ["Líneas", "Pasos", "Datos"]
    shown = answer.text + str([list(each.values) for each in sheets])
    others = world.sql("SELECT ful, abs(amount) FROM statement_line WHERE ful NOT LIKE '%C001%'")
    others += world.sql("SELECT rfc, clabe FROM parties WHERE key <> 'C001'")
    others += world.sql("SELECT name, sha256 FROM input_file")
    assert [str(cell) for row in others for cell in row if str(cell) in shown] == []


def test_readings_of_another_month_or_of_no_hourly_line_are_refused(metered, world):
    sol = metered.logged_in("sol")
    other = "portfolio,contract,date,hour,mwh\n"
    other += f"{PORTFOLIO},2,2020-01-15,12,1\n{PORTFOLIO},1,2020-02-01,1,1\n"
    refused = sol.submit(f"/me/lines/{ENERGY}/readings", {"file": ("mine.csv", other)})
    assert "no tiene ninguna hora" in text_of(refused)
    same = sol.get(f"/me/lines/{ENERGY}/hours?format=xlsx&on=2020-01-15").content
    answer = text_of(sol.submit(f"/me/lines/{ENERGY}/readings", {"file": ("mine.xlsx", same)}))
    assert "Ninguna hora difiere" in answer
    assert "720 horas" in answer
    world.add_treasury()
    [(ful,)] = world.sql("SELECT ful FROM statement_line WHERE ful LIKE '%C001%A01010'")
    file = world.write(meter=other) / "meter.csv"
    assert "settled by the hour" in world.refused("readings", ful, file, "--user", "planner")


def test_a_delivery_that_changes_its_class_is_worth_what_the_agreement_says(world):
    surplus(world)
    file = (
        world.write(mine=f"{DELIVERIES}7,2021-12-31,1,auction,100,90,500.17,400.33\n") / "mine.csv"
    )
    result = world.run(
        "readings", "0202201GEN1000007-E01010", file, "--user", "planner", "--format", "csv"
    )
    # 90 MWh at the offered price, in place of 89.999 at 85% of it.
    worth = Decimal("45015.30") - Decimal("38262.58")
    assert (result.status, result.out.splitlines()[1]) == (1, f"2021-12-31,1,89.999,90,{worth}")
