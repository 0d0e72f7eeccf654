import io
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook

from camara.core.errors import InputError
from camara.integrations.bank import is_bank_file, is_bank_table, read_bank_file

HEADER = (
    "CUENTA,FECHA DE OPERACIÓN,FECHA,REFERENCIA,DESCRIPCIÓN,COD. TRANSAC,SUCURSAL,DEPÓSITOS,"
    "RETIROS,SALDO,MOVIMIENTO,DESCRIPCIÓN DETALLADA,CHEQUE"
)
CLABE = "032180000118359719"
RECEIVED = (
    f"SPEI RECIBIDO, BCO:0032 IXE HR LIQ: 10:00:00, DEL CLIENTE SOL, S.A., DE LA CLABE {CLABE} "
    "CON RFC SOL010101AB1, CONCEPTO: COMISION CVE RAST: OTRA1, REFERENCIA: 0000001 CVE RAST: ABC12"
)
SENT = f"=REFERENCIA CTA/CLABE: {CLABE}, BEM SPEI, BENEF:SOL (DATO NO VERIFICADO), FUF"


def row(day, label, credit, debit, balance, counter, detail="-", account="0123456789"):
    when = f"{day}/03/2025"
    money = f'"{credit}","{debit}","{balance}"'
    return f'{account},{when},{when},1,{label},003,5663,{money},{counter},"{detail}",-'


ROWS = [
    row(13, "ABC12", "$1,234.50", "-", "$1,334.50", 41, RECEIVED),
    row(13, "COMPRA ORDEN DE PAGO SPEI", "-", "$1,000.00", "$334.50", 42, SENT),
    row(14, "COMISION ORDEN DE PAGO SPEI", "-", "$5.00", "$329.50", 43),
]


def file(*rows, encoding="utf-8"):
    return "\r\n".join([HEADER, *rows, ""]).encode(encoding)


def test_the_rows_give_the_balances_and_the_parties():
    [found] = read_bank_file(file(*ROWS))
    assert (found.account, found.opening, found.closing) == ("0123456789", 100, Decimal("329.50"))
    assert (found.opening_date, found.closing_date) == (date(2025, 3, 13), date(2025, 3, 14))
    got, paid, fee = found.movements
    assert (got.amount, got.bank_reference, got.tracking_key) == (Decimal("1234.5"), "41", "ABC12")
    assert (got.counterparty_name, got.counterparty_rfc) == ("SOL, S.A.", "SOL010101AB1")
    assert (got.counterparty_clabe, got.text) == (CLABE, f"ABC12 {RECEIVED}")
    assert (paid.amount, paid.counterparty_clabe, paid.counterparty_name) == (-1000, CLABE, "SOL")
    assert (fee.amount, fee.nature) == (-5, "fee")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_newest_first_with_a_total_is_the_same_statement(encoding):
    data = file(*reversed(ROWS), 'TOTAL,,,,,,,"$1,234.50"', encoding=encoding)
    assert is_bank_file(data)
    assert read_bank_file(data) == read_bank_file(file(*ROWS))


def test_a_workbook_with_typed_cells_is_the_same_statement():
    book, stream, day = Workbook(), io.BytesIO(), date(2025, 3, 13)
    book.active.append(["Movimientos"])
    book.active.append(HEADER.split(","))
    book.active.append([123456789, day, day, 1, "ABC12", 3, 1, 1234.5, "-", 1334.5, 41, RECEIVED])
    book.save(stream)
    assert is_bank_table(stream, [])
    assert read_bank_file(stream.getvalue()) == read_bank_file(file(ROWS[0]))


def test_each_account_is_a_statement_of_its_own():
    other = row(13, "DEP.EFECTIVO", "$7.00", "-", "$7.00", 1, account="0999999999")
    found = read_bank_file(file(ROWS[0], other, *ROWS[1:]))
    assert [(each.account, each.opening) for each in found] == [
        ("0123456789", 100),
        ("0999999999", 0),
    ]


@pytest.mark.parametrize(
    ("label", "credit", "debit", "detail", "nature"),
    [
        ("I.V.A. ORDEN DE PAGO SPEI", "-", "1.00", "REFERENCIA: 1", "fee"),
        ("Comisión por manejo de cuenta", "-", "1.00", "-", "fee"),
        ("LIQ.INT.BRUTOS LIQ 2025-03-13", "1.00", "-", "", "interest"),
        ("I.S.R. LIQ 2025-03-13", "-", "1.00", "", "interest"),
        ("DEV.SPEICUENTA BLOQUEADA", "1.00", "-", SENT, "return"),
        ("DEV.SPEI", "-", "1.00-", "", "return"),
        ("COMISION FEDERAL DE ELECTRICIDAD", "-", "1.00", "-", "transfer"),
        ("COMISION", "-", "1.00", SENT, "transfer"),
        ("PAGO SERVICIOS", "-", "1.00", "COMISION", "transfer"),
        ("PAGO DE INTERESES", "-", "1.00", "-", "transfer"),
        ("INTERESES", "1.00", "-", RECEIVED, "transfer"),
        ("DEVSPEI1", "1.00", "-", RECEIVED, "transfer"),
    ],
)
def test_only_the_banks_own_label_gives_a_nature(label, credit, debit, detail, nature):
    [found] = read_bank_file(file(row(13, label, credit, debit, "9.00", 1, detail)))
    assert found.movements[0].nature == nature


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (file(ROWS[0], ROWS[2]), "row 3: MOVIMIENTO goes from 41 to 43"),
        (file(*ROWS, ROWS[2]), "a line is repeated"),
        (file(*ROWS).replace(b"$5.00", b"$6.00"), "row 4: the balance is 329.50, .* 328.50"),
        (file(*ROWS).replace(b"$5.00", b"$5.001"), "RETIROS, .* fraction of a centavo"),
        (file(*ROWS).replace(b"14/03", b"03/14"), "month first"),
        (file(*ROWS).replace(b"14/03/2025", b""), "row 4, column FECHA DE OPERACIÓN"),
        (file(*ROWS).replace(b",SALDO", b",OTRO"), "no column SALDO"),
        (file(*ROWS).replace(b"0123456789", b"1.23E+08"), "column CUENTA"),
        (file(*ROWS).replace(b"$1,234.50", b""), "row 2: this line has no amount"),
        (file(*ROWS).replace(b"IXE", b"\xff"), "mixes UTF-8"),
        (file(*ROWS)[:-9], "cut short"),
        (file(*ROWS[:2]) + b"01234", "cut short"),
        (f"{ROWS[0]}\n".encode() + file(*ROWS[1:]), "above the header"),
    ],
)
def test_a_file_that_may_have_lost_a_line_is_refused(data, problem):
    with pytest.raises(InputError, match=problem):
        read_bank_file(data)
