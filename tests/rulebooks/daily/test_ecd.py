"""Reading, writing, checking and printing a daily statement."""

import io
import json
import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from pypdf import PdfReader

from camara.app.files import bank_content, ecd_of, is_cfdi, source_at
from camara.config.rules import load_rules
from camara.core.calendar import BankCalendar
from camara.core.errors import InputError
from camara.folios.daily import DailyFuf
from camara.integrations import ecd
from camara.integrations.ecd import Amounts, Concept, Invoice, Measure, read_ecd, write_ecd
from camara.rulebooks.daily.billed import documents, signed
from camara.rulebooks.daily.checking import discrepancies, remarks
from camara.rulebooks.daily.pdf import ecd_pdf
from tests.support.shared import shared
from tests.support.world import camara

FUECD, CLABE = "20240311G001GEN", "012180001234567897"
PAYS, IS_PAID = date(2024, 3, 20), date(2024, 3, 27)
RULES = load_rules()


def amounts(text):
    return Amounts(*map(Decimal, text.split()))


def document(suffix, due, *concepts, day=None):
    kind, issuer = ecd.TYPES[suffix[:2]], ecd.ISSUERS[suffix[0]]
    return Invoice(int(suffix[2]), FUECD + suffix, kind, issuer, due, concepts, operating_day=day)


ENERGY = Measure(Decimal("2.5"), "MWh", Decimal("400"))
SOLD = Concept(f"{FUECD}-A01010", "Energía", amounts("1000.00 160.00 1160.00"), measure=ENERGY)
ZERO = Concept(f"{FUECD}-A01040", "Sin uso", amounts("0.00 0.00 0.00"))
FEE = Concept(f"{FUECD}-F40190", "Operación", amounts("100.03 16.00 116.03"))
# The IVA moves by a centavo, although 16% of the difference rounds to nothing.
BEFORE = Concept("20240129G001GEN-F40190", "Operación", amounts("50.03 8.00 58.03"))
AFTER = Concept(
    "20240129G001GEN-F40191", "Operación", amounts("50.04 8.01 58.05"), amounts("-0.01 -0.01 -0.02")
)
INVOICES = (
    document("P00", IS_PAID, SOLD, ZERO),
    document("C00", PAYS, FEE),
    document("PT0", PAYS),
    document("CD1", PAYS, BEFORE, AFTER, day=date(2024, 1, 22)),
)
STATEMENT = ecd.DailyStatement(
    FUECD, "G001", "G001GEN", date(2024, 3, 4), date(2024, 3, 11), "SIN", INVOICES
)
XML = write_ecd(STATEMENT).decode()


def found_in(statement, closed=()):
    return discrepancies(statement, RULES, BankCalendar(closed))


def with_note(suffix, due, *concepts, day=date(2024, 1, 22)):
    return replace(STATEMENT, invoices=(document(suffix, due, *concepts, day=day),))


def pages(statement):
    reader = PdfReader(io.BytesIO(ecd_pdf(write_ecd(statement))))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def test_real_statements_show_no_discrepancy_and_are_written_back_as_they_came():
    def bare(xml):
        return re.sub("<anexos>.*?</anexos>", "<anexos />", xml.decode("utf-8-sig"), flags=re.S)

    files = sorted(shared("samples/ecd").glob("*.xml"))
    assert files
    for content in (file.read_bytes() for file in files):
        statement = read_ecd(content)
        assert (found_in(statement), remarks(statement)) == ([], [])
        assert bare(write_ecd(statement)).strip() == bare(content).strip()


def test_what_is_written_is_read_back_whatever_its_text():
    odd = replace(FEE, description=' <a> & "ñ"\r\n', measure=Measure(None, "", None))
    invoice = replace(document("C00", PAYS, odd), taxpayer=ecd.Taxpayer("X", 'A & "B"', "1\n2"))
    statement = replace(STATEMENT, invoices=(*INVOICES, invoice), estimated=True, clabe=CLABE)
    assert read_ecd(write_ecd(statement)) == statement
    assert not re.search("estimado|clabe", XML)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "iso-8859-1"])
def test_any_encoding_is_recognised_and_read(encoding):
    content = XML.replace("utf-8", encoding).encode(encoding)
    assert (ecd.is_ecd(content), read_ecd(content)) == (True, STATEMENT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">100.03<", ">100,03<", "line 34: monto_total is '100,03', which is not an amount"),
        (">100.03<", ">NaN<", "monto_total is 'NaN'"),
        ("2024/03/04", "2024/02/30", "fecha_oper is '2024/02/30', which is not a date"),
        ("2024/03/04", "9999/12/31", "fecha_oper is '9999/12/31'"),
        ('num_liq="1"', 'num_liq="x"', "num_liq is 'x'"),
        ("<iva_dif>-0.01</iva_dif>", "", "concepto lacks iva_dif"),
        ("<iva>16.00</iva>", "<iva>1</iva><iva>2</iva>", "has 'iva' twice"),
        ("<conceptos />", "<conceptos><otro/></conceptos>", "cannot hold an element 'otro'"),
        ("<estadodecuenta ", "<!DOCTYPE estadodecuenta><estadodecuenta ", "DOCTYPE"),
        ("</estadodecuenta>", "", "not well-formed"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, old, new, message):
    (file := tmp_path / "odd.xml").write_text(XML.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"odd.xml: .*{re.escape(message)}"):
        ecd_of(source_at(file))


def test_a_statement_is_not_taken_for_another_file_and_has_a_size_limit(tmp_path):
    (file := tmp_path / "x").write_text(XML.replace("Sin uso", "\n:20:A\n:25:B\n:60F:C"), "utf-8")
    assert (bank_content(source_at(file), ()), is_cfdi(source_at(file))) == (None, False)
    file.write_text("<html><estadodecuenta /></html>")
    assert ecd_of(source_at(file)) is None
    with pytest.raises(InputError, match="at most 32 MiB"):
        read_ecd(bytes(ecd.MAX_ECD_BYTES + 1))


def test_amounts_are_signed_as_the_participant_sees_them():
    suffixes = ("P00", "PD1", "PC1", "CT0", "C00", "CD1", "CC1", "PT0")
    signs = [signed(DailyFuf.parse(FUECD + each), Decimal(1)) for each in suffixes]
    assert signs == [1, 1, 1, 1, -1, -1, -1, -1]
    assert [f"{each.fuf[-3:]} {each.amount} {each.iva}" for each in documents(STATEMENT)] == [
        "P00 1000.00 160.00",
        "C00 -100.03 -16.00",
        "PT0 0.00 0.00",
        "CD1 -0.01 -0.01",
    ]


def test_any_digit_altered_in_an_amount_folio_or_date_is_a_discrepancy():
    assert found_in(STATEMENT) == []
    figures = r'(?:FUECD|clv_(?!sis)\w+|fecha_(?!emis)\w+|fuf|ful|num_liq)="[^"]+|>-?[0-9.]+<'
    places = [
        place
        for figure in re.finditer(figures, XML)
        for place in range(*figure.span())
        # Nothing else in a statement says what an original line's code should be.
        if XML[place].isdigit() and not re.search(f"{FUECD}-[A-Z][0-9]{{0,3}}$", XML[:place])
    ]
    assert len(places) > 250
    for place in places:
        altered = XML[:place] + str((int(XML[place]) + 1) % 10) + XML[place + 1 :]
        try:
            statement = read_ecd(altered.encode())
        except InputError:
            continue
        assert found_in(statement), altered[place - 40 : place + 10]
        assert len(documents(statement)) == len(INVOICES)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (with_note("CC1", IS_PAID, BEFORE, AFTER), "it rises, so it belongs on a debit note"),
        (with_note("CD1", PAYS, AFTER), "needs its previous version"),
        (with_note("CD1", PAYS, BEFORE), "needs its previous version"),
        (with_note("CD1", PAYS, day=None), "has no fecha_oper"),
        (with_note("CD4", PAYS, day=PAYS), "not yet settled"),
        (replace(STATEMENT, invoices=INVOICES[:1] * 2), "listed more than once"),
        (replace(STATEMENT, issued_on=date(2024, 3, 1)), "before its operating day"),
        (replace(STATEMENT, operating_day=date(2024, 3, 5)), "is not the FUECD"),
        (replace(STATEMENT, invoices=(replace(INVOICES[0], type="cobro"),)), "should be pago"),
        (replace(STATEMENT, invoices=(replace(INVOICES[0], issuer="cenace"),)), "emisor is"),
    ],
)
def test_one_fault_is_reported_once(statement, message):
    [found] = found_in(statement)
    assert message in found


def test_a_dispute_may_correct_any_earlier_version():
    disputed = replace(AFTER, ful=AFTER.ful[:-1] + "4")
    assert found_in(with_note("CD4", PAYS, BEFORE, disputed)) == []


def test_a_late_statement_may_join_the_later_cycle_and_a_holiday_moves_its_wednesday():
    late = replace(STATEMENT, issued_on=date(2024, 3, 18))
    moved = (document("C00", IS_PAID), document("P00", date(2024, 4, 3)))
    assert found_in(late) == found_in(replace(late, invoices=moved)) == []
    assert len(found_in(replace(STATEMENT, invoices=moved))) == 2
    assert found_in(replace(STATEMENT, invoices=INVOICES[:2]), closed=[PAYS]) == [
        f"{FUECD}C00: fecha_pago is 2024-03-20, and should be 2024-03-21"
    ]


def test_hours_that_do_not_add_up_are_only_remarked():
    hours = '<registro HORA="24" MONTO="-400" /><registro HORA="25" MONTO="-500" />'
    annex = f"<registroshorarios>{hours}</registroshorarios>"
    xml = re.sub("<registrosdiarios>.*</registrosdiarios>", annex, XML, flags=re.S)
    statement = read_ecd(xml.encode())
    assert found_in(statement) == []
    assert remarks(statement) == [
        f"{SOLD.ful}: monto_total is 1000.00, and its hours add up to 900.00"
    ]


def test_inspect_lists_documents_and_discrepancies_with_no_database(tmp_path):
    (file := tmp_path / "x").write_text(XML.replace(">116.03<", ">116.30<"), "utf-8")
    problem = f"{FEE.ful}: total_neto is 116.30, and should be 116.03"
    result = camara("inspect", file, "--format", "json")
    found = json.loads(result.out)
    assert (result.status, found["kind"], found["fuecd"]) == (0, "daily-statement", FUECD)
    assert found["discrepancies"] == [problem]
    expected = [f"{FUECD}C00", "2024-03-20", "-100.03", "-16.00"]
    assert [found["documents"][1][key] for key in ("fuf", "due", "amount", "iva")] == expected
    assert problem in camara("inspect", file).out
    as_csv = camara("inspect", file, "--format", "csv")
    assert (",".join(expected) in as_csv.out, problem in as_csv.err) == (True, True)
    assert not (tmp_path / "home").exists()


def test_the_pdf_says_who_pays_what_with_no_set_off():
    first, details = pages(replace(STATEMENT, clabe=CLABE))
    assert "Usted paga al operador $116.05 MXN Fecha límite de pago miércoles 20 de marzo" in first
    assert "le paga a usted $1,160.00 MXN Fecha de pago miércoles 27 de marzo" in first
    assert (CLABE in first, f"{FUECD}CD1" in first, "ESTIMADO" in first) == (True, True, False)
    assert "-50.03 -50.04 -0.01 -0.01 -0.02" in details
    assert ("2.5 MWh" in details, "Sin uso" in details, "PT0" in details) == (True, False, False)


def test_the_pdf_of_an_empty_estimate_says_both_and_is_always_the_same():
    empty = replace(STATEMENT, invoices=(), estimated=True)
    [page] = pages(empty)
    assert ("ESTIMADO" in page, "Usted no paga nada" in page) == (True, True)
    assert ecd_pdf(write_ecd(empty)) == ecd_pdf(write_ecd(empty))
