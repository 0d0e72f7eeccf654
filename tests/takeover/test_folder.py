"""What a takeover's folder brings, and what it may not."""

import io
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from camara.billing.closing import close_next
from camara.core.calendar import Month
from camara.integrations.cfdi import read_cfdi
from camara.sandbox.invoicers import Invoicers
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, table
from tests.support.portal import site_of, text_of
from tests.support.taking_over import AS_PLANNER, approve_last, ask, take_over
from tests.support.today import listed, told
from tests.support.treasury import entry, statement

pytestmark = pytest.mark.slow

# February's documents, of 6 March. Buyers pay on the 13th, and the house on the 23rd.
G001, G002 = "0202003G001117001F", "0202003G002117002F"
S001, C001 = "0202003CDEC117003F", "0202003CDEC117004F"
ENERGY = "0202003G001117001-A01010"
OPEN = f"folio,open\n{C001},139350\n{G001},1160000\n{G002},580000\n"
# S001 has paid its 1,305,000, and C001 300,000 of its 439,350.
CASH = "owner,amount\npayees,1605000\noperator,500\n"


@pytest.fixture
def house(world):
    world.today = "2020-03-13"
    world.load(**book.tables())
    world.add_treasury()
    return world


def with_cfdis(world, folder, *fufs, change=lambda same: same):
    """Add the CFDIs that the old system had for these documents, and return their UUIDs."""
    here, uuids = world.installation, {}
    with world.database.transaction(keep=False) as tx:
        while close_next(tx, here.context(), PORTFOLIO, Month(2020, 2), backdate=True):
            pass
        for fuf in fufs:
            xml = Invoicers(here, tx, PORTFOLIO).invoice(fuf, change)
            (folder / f"{fuf}.xml").write_bytes(xml)
            uuids[fuf] = read_cfdi(xml).uuid
    return uuids


def nothing_is_stored(world):
    tables = "closed_period", "journal_entry", "request", "takeover", "bank_line", "cfdi_received"
    return all(world.sql(f"SELECT count(*) FROM {each}") == [(0,)] for each in tables)


def complements(world):
    rows = world.sql(
        "SELECT content FROM cfdi_issued JOIN archived_file ON sha256 = xml WHERE close IS NULL"
    )
    return [bytes(xml) for (xml,) in rows]


def test_an_old_invoice_is_collected_under_its_uuid_and_old_sellers_are_paid(house):
    folder = house.write(open=OPEN, cash=CASH)
    uuids = with_cfdis(house, folder, C001, G001, G002)
    report = take_over(house, "2020-03", folder)
    assert {row["difference"] for row in report["cash"]} == {"0.00"}
    assert house.json("cfdi", "stamp") == []
    assert house.json("notices", "--party", "C001") == []

    house.ok("sandbox", "pay", PORTFOLIO)
    house.ok("cfdi", "stamp")
    [xml] = complements(house)
    [paid] = read_cfdi(xml).payments[0].documents
    assert (paid.uuid, paid.instalment, paid.paid) == (uuids[C001], 2, 139_350)
    assert b'ImpSaldoAnt="139350.00"' in xml

    house.today = "2020-03-23"
    house.ok("pay", "plan", PORTFOLIO, *AS_PLANNER)
    house.ok("pay", "approve", PORTFOLIO, 1, "--user", "approver")
    house.ok("pay", "send", PORTFOLIO, 1, *AS_PLANNER)
    assert [each.amount for each in house.bank.payments()] == [1_160_000, 580_000]
    assert house.bank.balance(book.TRUST) == 500 + 4_350  # The fee that C001 still owed.
    assert [row["uuid"] for row in house.json("cfdi", "complements", PORTFOLIO)] == [
        uuids[G001],
        uuids[G002],
    ]
    house.ok("verify")


def test_a_cfdi_that_was_left_out_is_asked_for_and_can_come_later(house):
    late = house.write()
    uuids = with_cfdis(house, late, C001)
    report = take_over(
        house, "2020-03", house.write(open=f"folio,open,instalments\n{C001},100,4\n")
    )
    assert any("no CFDI in the folder" in each for each in report["warnings"])
    house.ok("sandbox", "pay", PORTFOLIO)
    assert house.json("cfdi", "stamp") == []
    assert C001 in told(house, "import")

    house.ok("import", late)
    house.ok("cfdi", "stamp")
    [paid] = read_cfdi(complements(house)[0]).payments[0].documents
    assert (paid.uuid, paid.instalment) == (uuids[C001], 5)
    assert C001 not in told(house, "import")


def test_a_cfdi_under_the_old_systems_own_folio_goes_by_its_uuid(house):
    def anonymous(invoice):
        concepts = tuple(replace(each, ful="ENERGIA") for each in invoice.concepts)
        return replace(invoice, fuf="A-1021", concepts=concepts)

    folder = house.write()
    [uuid] = with_cfdis(house, folder, C001, change=anonymous).values()
    assert "cites no document of history" in ask(house, "2020-03", folder).err
    (folder / "open.csv").write_text(f"folio,open,uuid\n{C001},100,{uuid.lower()}\n")
    assert take_over(house, "2020-03", folder)["cfdis"] == 1
    house.ok("verify")


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        ({"open": "folio,open\n0202004CDEC117004F,1\n"}, "row 2, column folio"),
        ({"open": f"folio,open\n{C001},439350.01\n"}, "history bills only 439,350.00"),
        ({"open": f"folio,open\n{C001},1\n{C001},1\n"}, "row 2, has it too"),
        ({"open": f"folio,open\n{C001},1\n0202003C001117004,1\n"}, "both by itself and"),
        ({"open": f"folio,open,held\n{G001},5,5\n"}, "history holds only 0.00"),
        ({"open": f"folio,open\n{C001},1.005\n"}, "pesos and centavos"),
        ({"late": f"folio,paid_on,paid\n{C001},2020-03-12,5\n"}, "a day after 2020-03-13"),
        ({"cash": CASH, "copy": CASH.replace("\n", "\r\n")}, "has this table too"),
        ({"cash": "owner,amount\nguarantee,5\n"}, "column contract"),
        ({"cash": "owner,amount,party\nrefund,5,NADA\n"}, "no party"),
        ({"cash": "owner,amount\nreserve,-5\n"}, "below zero"),
        ({"cash": "owner,amount,eve\noperator,5,2020-03-14\n"}, "none to come"),
        ({"billed": "ful,amount\n0202004G001117001-A01010,5\n"}, "no period of the history"),
        ({"billed": "ful,amount\n0202003G002117001-A01010,5\n"}, "another party's"),
        ({"billed": "ful,amount\n0202003G001117001-Z99990,5\n"}, "no such charge"),
        ({"billed": "ful,amount\n0202002G001117001-A01011,5\n"}, "needs the fuf"),
        ({"carried": "contract,year,deferred_mwh\n1,2020,5\n"}, "had not begun before 2020"),
        ({"meter": book.meter("2020-01-01", "2020-01-01", 1)}, "Inputs go to `camara import`"),
    ],
)
def test_a_row_that_does_not_fit_is_refused_and_nothing_is_stored(house, tables, fault):
    result = ask(house, "2020-03", house.write(**tables))
    assert (result.status, fault in result.err) == (1, True), result.err
    assert nothing_is_stored(house)


def test_a_cfdi_that_does_not_fit_its_document_is_refused(house):
    def larger(invoice):
        [line] = invoice.concepts
        return replace(
            invoice, concepts=(replace(line, amount=line.amount + 100, iva=line.iva + 16),)
        )

    folder = house.write(open=OPEN)
    with_cfdis(house, folder, G001, change=larger)
    assert (
        "It is for 1,160,116.00, and the document for 1,160,000.00"
        in ask(house, "2020-03", folder).err
    )
    assert nothing_is_stored(house)


@pytest.mark.parametrize("imported_first", [False, True])
def test_the_cash_must_be_the_banks_and_its_first_lines_meet_their_invoices(house, imported_first):
    day = date(2020, 3, 13)
    first = statement("E1", 1_605_500, 1_744_850, entry(139_350, C001, day=day), day=day)

    def folder(cash):
        made = house.write(open=OPEN, cash=cash)
        (made / "first.xml").write_text(first)
        if imported_first:
            house.ok("import", made / "first.xml")
            (made / "first.xml").unlink()
        return made

    refused = ask(house, "2020-03", folder(CASH.replace("500\n", "499\n")))
    assert "row 3, column amount: the cash comes to 1,605,499.00" in refused.err
    assert imported_first or nothing_is_stored(house)
    assert not any("bank" in n for n in take_over(house, "2020-03", folder(CASH))["warnings"])
    assert [row["folio"] for row in house.json("report", "ageing", PORTFOLIO) if row["folio"]] == [
        G001,
        G002,
    ]
    house.ok("bank", "reconcile", PORTFOLIO)
    house.ok("verify")


def test_a_receipt_on_a_document_that_the_list_forgot_is_not_refunded(house):
    take_over(house, "2020-03", house.write(open=OPEN, cash=CASH))
    house.ok("sandbox", "deposit", PORTFOLIO, "S001", 1_305_000, "--concept", S001)
    house.run("bank", "sync")
    [line] = house.json("bank", "lines", PORTFOLIO)
    assert "the takeover counted as paid" in line["note"]
    assert house.balance(PORTFOLIO, "Liabilities:Refund") == 0

    assert adjusted(house, S001, "Operator:Funds", 1_305_000).status == 0
    [line] = house.json("bank", "lines", PORTFOLIO)
    assert line["note"] == f"Receipt: pays {S001}"
    house.ok("verify")


def adjusted(house, debit, credit, amount):
    evidence = house.write(note="It was open in the old system.") / "note.csv"
    sides = "--debit", debit, "--credit", credit, "--amount", amount
    asked = house.run(
        "adjust", PORTFOLIO, *sides, "--reason", "Forgotten", "--evidence", evidence, *AS_PLANNER
    )
    return asked if asked.status else approve_last(house)


def test_a_seller_whom_the_list_forgot_is_paid_on_its_own_invoice_once(house):
    folder = house.write(open=OPEN.replace(f"{G002},580000\n", ""), cash=CASH)
    with_cfdis(house, folder, C001, G001, G002)
    take_over(house, "2020-03", folder)
    assert "no more than the 580,000.00" in adjusted(house, "Operator:Funds", G002, 580_001).err
    assert "has a CFDI" in adjusted(house, G001, "Operator:Funds", 5).err
    assert adjusted(house, "Operator:Funds", G002, 580_000).status == 0
    house.ok("sandbox", "pay", PORTFOLIO)
    house.today = "2020-03-23"
    house.ok("pay", "plan", PORTFOLIO, *AS_PLANNER)
    house.ok("pay", "approve", PORTFOLIO, 1, "--user", "approver")
    house.ok("pay", "send", PORTFOLIO, 1, *AS_PLANNER)
    assert [each.amount for each in house.bank.payments()] == [1_160_000, 580_000]
    for amount in (580_000, 5):
        sides = "--debit", "Operator:Funds", "--credit", G002, "--amount", amount
        again = "--reason", "Again", "--evidence", folder / "cash.csv", *AS_PLANNER
        assert "left nothing open" in house.refused("adjust", PORTFOLIO, *sides, *again)
    house.ok("verify")


@pytest.mark.parametrize("opening", [1_605_499, 1_605_501])
def test_nobody_is_paid_while_the_first_statement_opens_at_other_cash(house, opening):
    take_over(house, "2020-03", house.write(open=OPEN, cash=CASH))
    day = date(2020, 3, 13)
    path = house.write() / "first.xml"
    path.write_text(statement("E1", opening, opening + 100, entry(100, C001, day=day), day=day))
    house.run("import", path)
    assert (
        "stopped until the bank reconciles" in house.run("pay", "plan", PORTFOLIO, *AS_PLANNER).err
    )


def test_every_owner_gets_its_cash_and_papers_are_lodged(house):
    cash = """
        titular,importe,contrato,participante,nota
        garantía,"1,000.00",4,,
        aportación,200,4,,
        rendimientos,30,,C001,
        devolución,40,,S001,
        sin identificar,55,,,DEPOSITO EN VENTANILLA
        fondo de reserva,600,,,
        operador,70,,,
    """
    paper = {"contract": 4, "kind": "letter", "amount": 9000, "issuer": "BANCO", "rating": "A+"}
    papers = table(paper | {"reference": "LC-1", "expires_on": "2021-01-01"})
    take_over(house, "2020-03", house.write(cash=cash, papers=papers))
    found = house.json("position", PORTFOLIO)["cash"]
    assert {owner: Decimal(amount) for owner, amount in found.items() if Decimal(amount)} == {
        "bank": 1995, "collateral": 1230, "refunds": 40, "suspense": 55, "reserve": 600,
        "operator": 70,
    }  # fmt: skip
    assert [n["balance"] for n in house.json("collateral", "list", PORTFOLIO)] == [
        "1000.00",
        "200.00",
        "9000.00",
    ]
    assert house.json("notices", "--party", "C001") == []
    house.ok("sandbox", "deposit", PORTFOLIO, "CDEC", 5)
    house.ok("bank", "sync")
    house.ok("bank", "assign", PORTFOLIO, "B1", "--party", "S001", *AS_PLANNER)
    house.ok("bank", "reconcile", PORTFOLIO)
    house.ok("verify")


def test_cash_that_nothing_open_explains_is_pointed_out(house):
    report = json.loads(ask(house, "2020-03", house.write(cash=CASH), "--dry-run").out)
    assert any("the operator has 1,605,500.00 in place of 500.00" in n for n in report["warnings"])
    assert any("counted as paid" in each for each in report["warnings"])
    assert nothing_is_stored(house)


def corrections(world):
    lines = book.lines(world, "--period", "2020-03")
    return {ful: amount for ful, (_, amount, _) in lines.items() if not ful.endswith("0")}


@pytest.mark.parametrize(
    "billed",
    [f"ful,amount\n{ENERGY},999000\n", "contrato,periodo,código,importe\n1,2020-02,A0101,999000\n"],
)
def test_a_difference_is_reported_and_not_billed_even_if_its_month_is_calculated_again(
    house, billed
):
    [row] = take_over(house, "2020-03", house.write(billed=billed))["differences"]
    assert (row["ful"], row["billed"], row["difference"]) == (ENERGY, "999000.00", "1000.00")
    house.today = "2020-04-07"
    house.load(seller_contracts=table(book.second_seller(annual_price=6_000_012)))
    book.settle(house, "2020-03")
    assert [ful for ful in corrections(house) if "G00" in ful] == [
        "0202002G002117002-A01011",
        "0202003G002117002-A01011",
    ]
    for check in ("verify", "replay"):
        house.ok(check)


def test_a_correction_starts_from_what_was_billed(house):
    take_over(house, "2020-03", house.write(billed=f"ful,amount\n{ENERGY},999000\n"))
    house.today = "2020-04-07"
    house.load(seller_contracts=table(book.seller(annual_price=12_000_120)))
    book.settle(house, "2020-03")
    assert corrections(house)["0202003G001117001-A01011"] == "1010.00"
    house.ok("cfdi", "stamp")
    for check in ("verify", "replay"):
        house.ok(check)


@pytest.mark.parametrize("buyers_too", [False, True])
def test_differences_are_billed_once_if_the_request_says_so(house, buyers_too):
    """If the buyers paid what we calculate, history did not net, and the operator had the rest."""
    billed = f"ful,amount\n{ENERGY},999000\n"
    billed += "0202003S001117003-A01010,-1125000\n0202003C001117004-A01010,-375000\n" * buyers_too
    take_over(house, "2020-03", house.write(billed=billed), "--bill-differences")
    house.today = "2020-05-08"
    book.settle(house, "2020-04")
    of_buyers = {"0202003S001117003-A01011": "-750.00", "0202003C001117004-A01011": "-250.00"}
    energy = {ful: amount for ful, amount in corrections(house).items() if "-A0101" in ful}
    assert energy == {"0202003G001117001-A01011": "1000.00"} | ({} if buyers_too else of_buyers)
    assert all(ful.endswith("0") for ful in book.lines(house, "--period", "2020-04"))
    for check in ("verify", "replay"):
        house.ok(check)


def test_it_takes_a_second_person_happens_once_and_is_bound_to_its_report(house, tmp_path):
    folder = house.write(open=OPEN, cash=CASH)
    assert ask(house, "2020-03", folder, "--pdf", tmp_path / "report.pdf").status == 0
    page = PdfReader(io.BytesIO((tmp_path / "report.pdf").read_bytes())).pages[0].extract_text()
    assert "1,605,000.00" in page
    assert "Request 1 is pending" in ask(house, "2020-03", folder).err
    assert "still waits" in ask(house, "2020-02").err
    assert "someone else" in house.refused("approvals", "approve", 1, *AS_PLANNER)
    assert "waits for approval" in house.refused("settle", PORTFOLIO, "--through", "2020-02")
    house.ok("jobs", "run")
    assert (house.json("lines", PORTFOLIO), listed(house, "close")) == ([], [])

    house.load(seller_contracts=table(book.seller(annual_price=13_200_000)))
    assert "books have changed" in approve_last(house).err
    house.load(seller_contracts=table(book.seller()))
    for _ in range(2):
        assert approve_last(house).status == 0
    assert "Request 1 is approved" in ask(house, "2020-03", folder).err
    assert "already taken over" in ask(house, "2020-02").err
    assert "is history" in house.refused("reissue", G001, "--reason", "No", *AS_PLANNER)


def test_a_month_that_is_not_history_yet_and_books_in_use_are_refused(house):
    assert "not due until 2020-04-07" in ask(house, "2020-04").err
    assert "first month" in ask(house, "2019-12").err
    assert "camara takeover" in house.refused("import", house.write(open=OPEN))
    book.settle(house, "2020-01")
    assert "has closed periods" in ask(house, "2020-03").err


def test_the_portal_asks_shows_the_report_and_compares(house):
    with site_of(house) as site:
        for name in ("ana", "luis"):
            site.add(name, "treasury")
        ana, luis, path = site.logged_in("ana"), site.logged_in("luis"), "/portfolios/SLP-1-2017"
        files = [("files", (f"{n}.csv", text)) for n, text in (("open", OPEN), ("cash", CASH))]
        tried = ana.submit(f"{path}/takeover/ask", files, start="2020-03", dry_run="true")
        assert "1,605,000.00" in text_of(tried)
        assert nothing_is_stored(house)
        ana.submit(f"{path}/takeover/ask", files, start="2020-03")
        assert "139,350.00" in text_of(luis.get(f"{path}/takeover"))
        assert luis.get(f"{path}/takeover/report").content.startswith(b"%PDF")
        luis.submit("/approvals/1/approve", code=site.code("luis"))
        api = site.with_token("ana")
        assert api.read(f"{path}/takeover").json()["state"] == "approved"
        theirs = {"file": ("theirs.csv", f"ful,amount\n{ENERGY},999000\n")}
        assert (
            api.write(f"{path}/compare", None, theirs).json()["mismatches"][0]["difference"]
            == "1000.00"
        )
        assert "notice good" not in ana.submit(f"{path}/compare", theirs).text
