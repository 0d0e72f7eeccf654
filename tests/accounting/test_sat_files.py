"""The SAT's files, the accountant's chart, and the journal for an ERP."""

import csv
import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from camara.core.calendar import Month
from tests.support import little_book as book
from tests.support.accountant import (
    AS_PLANNER,
    check_month,
    closing,
    house_rfc,
    iva,
    iva_in_complements,
    lock,
    sat_files,
)
from tests.support.little_book import CLABES, PORTFOLIO, RFCS, TRUST
from tests.support.shared import shared
from tests.support.taking_over import take_over
from tests.support.treasury import G001, Treasury

DAYS = ("--from", "2020-02-01", "--to", "2020-02-29")


def chart_with(world, change):
    text = change(world.ok("accounting", "chart", "--format", "csv"))
    return world.run("accounting", "chart", world.write(chart=text) / "chart.csv", *AS_PLANNER)


def test_a_paid_month_leaves_the_fee_and_its_iva(paid, world):
    assert closing(world, "2020-02") == {
        "102-01": 3_750 + 600,
        "213-01": 600,
        "401-01": 1_500_000,
        "401-03": 3_750,
        "501-01": 1_500_000,
    }
    check_month(world, "2020-02", None)
    folder = world.write()
    result = world.run("accounting", "sat", "--month", "2020-02", "--save", folder / "new")
    assert sorted(n.name for n in (folder / "new").iterdir()) == [
        f"{house_rfc(world)}202002{n}.zip" for n in ("BN", "CT")
    ]
    assert "is not locked" in result.err


def test_a_poliza_has_its_cfdi_and_its_transfer(paid, world):
    polizas = sat_files(world, "2020-02", "--order", "ab123456789012", "--reason", "CO")["PL"]
    assert (polizas.get("TipoSolicitud"), polizas.get("NumTramite")) == ("CO", "AB123456789012")
    [(uuid,)] = world.sql("SELECT uuid FROM cfdi_accepted WHERE fuf = :fuf", fuf=G001)
    cited = [dict(n.attrib) for n in polizas.iter("{*}CompNal") if n.get("UUID_CFDI") == uuid]
    # The invoice's own entry, and its payment's.
    assert cited == [{"UUID_CFDI": uuid, "RFC": RFCS["G001"], "MontoTotal": "1160000.00"}] * 2
    transfers = {n.get("RFC"): n.attrib for n in polizas.iter("{*}Transferencia")}
    assert transfers.keys() == set(RFCS.values())
    assert dict(transfers[RFCS["G001"]]) == {
        "CtaOri": TRUST, "BancoOriNal": "012", "CtaDest": CLABES["G001"], "BancoDestNal": "002",
        "Fecha": "2020-02-24", "Benef": "EMPRESA G001", "RFC": RFCS["G001"], "Monto": "1160000.00",
    }  # fmt: skip
    assert "such as ABC1234567/26" in world.refused(
        "accounting", "sat", "--month", "2020-02", "--save", world.write(), "--order", "7"
    )


def test_a_partys_text_stays_text_and_an_unknown_bank_is_999(world, tmp_path):
    name, clabe = '=1+1 <A> & "B"', book.clabe_of("723", 1)
    parties = [
        book.party("G001", name='"=1+1 <A> & ""B"""', clabe=clabe),
        *map(book.party, list(book.KINDS)[1:]),
    ]
    treasury = Treasury(world, parties=book.table(*parties))
    treasury.collect()
    treasury.pay()
    polizas = sat_files(world, "2020-02", "--order", "ABC1234567/20")["PL"]
    [sent] = (n for n in polizas.iter("{*}Transferencia") if n.get("CtaDest") == clabe)
    assert (sent.get("Benef"), sent.get("BancoDestNal")) == (name, "999")
    assert (
        chart_with(world, lambda text: text.replace("Cuentas del fideicomiso", "=CMD()")).status
        == 0
    )
    assert ",'=CMD()," in world.ok("accounting", "journal", *DAYS)
    world.ok("accounting", "journal", *DAYS, "--format", "xlsx", "--output", tmp_path / "erp.xlsx")
    cells = [cell for row in load_workbook(tmp_path / "erp.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=CMD()"} == {"s"}


def test_the_erps_journal_sums_to_the_balanza_and_has_each_entrys_references(paid, world):
    rows = list(csv.DictReader(io.StringIO(world.ok("accounting", "journal", *DAYS))))
    for each in world.json("accounting", "balanza", "--month", "2020-02"):
        own = [row for row in rows if row["account_number"].startswith(each["account_number"])]
        assert sum(Decimal(row["debit"] or 0) for row in own) == Decimal(each["debits"])
    [(uuid,)] = world.sql("SELECT uuid FROM cfdi_accepted WHERE fuf = :fuf", fuf=G001)
    [payment] = (n for n in rows if n["uuid"] == uuid and n["account_number"] == "118-01")
    assert (payment["rfc"], payment["debit"]) == (RFCS["G001"], "160000.00")
    assert payment["tracking_key"] == world.bank.payments()[0].tracking_key
    one_day = world.json("accounting", "journal", "--from", "2020-02-17", "--to", "2020-02-17")
    assert {row["date"] for row in one_day} == {"2020-02-17"}


def test_an_account_with_no_mapping_stops_every_export_and_the_lock(paid, world):
    loaded = chart_with(world, lambda text: text.replace("Income:Fee", "Income:Fees"))
    assert "spelling of Income:Fees" in loaded.err
    assert "no row for Income:Fee" in loaded.err
    folder = world.write()
    for command in (("sat", "--month", "2020-02", "--save", folder), ("journal", *DAYS)):
        result = world.run("accounting", *command)
        assert (result.status, result.out) == (1, "")
        assert "no row for Income:Fee of SLP-1/2017" in result.err
    assert list(folder.iterdir()) == []
    assert "no row for" in lock(world, "2020-02").err


def test_a_file_that_fails_the_schema_is_named_and_nothing_is_written(paid, world):
    folder = world.write()
    refusal = world.refused("accounting", "sat", "--month", "2014-12", "--save", folder)
    assert "201412CT.xml fails the SAT's schema" in refusal
    assert "Anio" in refusal
    assert "has not begun" in world.refused(
        "accounting", "sat", "--month", "2062-10", "--save", folder
    )
    assert list(folder.iterdir()) == []


def test_the_nearest_row_maps_an_account_and_a_locked_month_keeps_its_chart(paid, world):
    lock(world, "2020-01")
    own = f"102-02,Otro banco,102.01,D,102,assets:bank,{PORTFOLIO}\n"
    own += "401-09,Energía,401.01,A,401,Income:Charges:A0101,\n"
    assert chart_with(world, lambda text: text.replace("701.10", "701.1") + own).status == 0
    books = closing(world, "2020-02")
    assert (books["102-02"], books["401-09"], "401-01" in books) == (4_350, 1_500_000, False)
    assert "102-02" not in world.ok("accounting", "balanza", "--month", "2020-01")
    assert "701.10" in {row.get("CodAgrup") for row in sat_files(world, "2020-02")["CT"]}


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("9,Otra,999.99,D,,,", "no such grouping code"),
        ("9,Otra,102.01,D,8,,", "no row has this number"),
        ("9,Otra,102.01,D,9,,", "its parents never end"),
        ("9,Otra,102.01,D,,Assets:Bank,", "maps it too"),
        ("102-01,Otra,102.01,D,102,Assets:Other,", "describes this account otherwise"),
        ("102,Bancos,102,D,,Assets:Other,", "takes no entry"),
    ],
)
def test_a_chart_that_cannot_be_is_refused_by_row(world, row, fault):
    world.add_treasury()
    assert fault in chart_with(world, lambda text: f"{text}{row}\n").err
    assert world.sql("SELECT count(*) FROM chart") == [(0,)]


def test_the_iva_of_history_is_not_declared_again(world):
    world.today = "2020-03-13"
    world.load(**book.tables())
    world.add_treasury()
    folder = world.write(open="folio,open\n0202003CDEC117004F,439350\n")
    take_over(world, "2020-03", folder)
    world.ok("sandbox", "pay", PORTFOLIO)
    assert [iva(world, month)[-1]["iva_due"] for month in ("2020-02", "2020-03")] == [0, 60_600]
    check_month(world, "2020-03", check_month(world, "2020-02", None))
    assert closing(world, "2020-03")["213-01"] == 60_600


@pytest.mark.slow
def test_every_month_of_the_baja_book_collected_and_paid(world):
    name, balanza = "SLP-1/2015", None
    world.ok("import", shared("books/baja/input"))
    world.add_treasury()
    for month in Month(2016, 3).through(Month(2017, 6)):
        if month == Month(2017, 4):
            world.ok("import", shared("books/baja/corrections"))
        world.today = str((month + 1).first_day.replace(day=12))
        world.ok("settle", name, "--through", month, "--backdate")
        world.ok("sandbox", "invoice", name)
        world.ok("sandbox", "deposit", name, "CDEC", 1)
        world.ok("sandbox", "pay", name)
        world.today = str((month + 1).first_day.replace(day=26))
        world.ok("cfdi", "stamp")
        if run := world.json("pay", "plan", name, *AS_PLANNER)["run"]:
            world.ok("pay", "approve", name, run, "--user", "approver")
            world.ok("pay", "send", name, run, *AS_PLANNER)
        world.ok("cfdi", "stamp")
        if month > Month(2016, 3):
            assert lock(world, month).status == 0
    assert len(world.csv("lines", name)) == 457
    assert world.sql("SELECT folio FROM open_item WHERE open > held") == []

    complements = iva_in_complements(world)
    for month in map(str, Month(2016, 4).through(Month(2017, 7))):
        balanza, ours = check_month(world, month, balanza), iva(world, month)[0]
        assert ours["by_transfer"] + ours["by_set_off"] == complements[month] > 0
    [(trust,)] = world.sql("SELECT clabe FROM portfolios")
    assert balanza["102"][3] == world.bank.balance(trust)
    assert balanza["401-01"][3] == balanza["501-01"][3]
    assert balanza["209"][3] == 0
    world.ok("verify")
