import io
from dataclasses import replace
from decimal import Decimal

import pytest

from camara.core.errors import InputError, SetupError
from camara.integrations.bank import ColumnMap, is_bank_file, is_bank_table, read_bank_file

SIGNED = ColumnMap(
    date="Día", text=("Concepto",), balance="Saldo", amount="Importe", fixed_account="0123456789"
)
SPLIT = replace(SIGNED, amount=None, credit="Abono", debit="Cargo")
CLABE = "032180000118359719"


def read(columns, header, *rows):
    [found] = read_bank_file("\n".join([header, *rows, ""]).encode(), [columns])
    return found


def figures(found):
    return found.opening, [each.amount for each in found.movements], found.closing


def test_a_map_reads_decimal_commas_times_and_newest_first():
    rows = ["13/03/2025 12:00;B;-1.000,50;334,00", "13/03/2025 9:00;A;1.234,50;1.334,50"]
    found = read(SIGNED, "Mi banco\nDIA;CONCEPTO;IMPORTE;SALDO", *rows)
    assert figures(found) == (100, [Decimal("1234.50"), Decimal("-1000.50")], 334)
    assert (found.account, found.currency) == ("0123456789", "MXN")


@pytest.mark.parametrize("debit", ["5.00", "-5.00"])
def test_debits_may_carry_a_sign_and_an_opening_row_is_no_line(debit):
    rows = ["2025-03-12,Saldo inicial,,,9", f"2025-03-13,A,{debit},,4", "2025-03-13,B,,2,6"]
    assert figures(read(SPLIT, "Día,Concepto,Cargo,Abono,Saldo", *rows)) == (9, [-5, 2], 6)


def test_rows_that_balance_both_ways_need_their_order_stated():
    table = ["Día,Concepto,Importe,Saldo", "2025-03-13,A,5,5", "2025-03-13,B,-5,0"]
    with pytest.raises(InputError, match="set newest_first"):
        read(SIGNED, *table)
    assert figures(read(replace(SIGNED, newest_first=False), *table)) == (0, [5, -5], 0)


def test_a_fee_begins_with_its_text_and_has_no_payee():
    columns = replace(
        SIGNED,
        counterparty_clabe="Clabe",
        reference="Folio",
        fee_texts=("comisión", "IVA"),
        interest_texts=("Interés",),
    )
    lines = ["COMISION SPEI,-1,9,,7", "IVAN,-1,8,,8", f"COMISION,-1,7,{CLABE},0", "INTERESES,1,8,,"]
    rows = [f"2025-03-13,{line}" for line in lines]
    found = read(columns, "Día,Concepto,Importe,Saldo,Clabe,Folio", *rows).movements
    assert [each.nature for each in found] == ["fee", "transfer", "transfer", "interest"]
    assert [each.bank_reference for each in found] == ["7", "8", "", ""]


def test_a_missing_line_or_a_cut_amount_is_refused():
    with pytest.raises(InputError, match=r"row 3: the balance is 9\.00"):
        read(SIGNED, "Día,Concepto,Importe,Saldo", "2025-03-13,A,5,5", "2025-03-14,B,1,9")
    with pytest.raises(InputError, match="cut short"):
        read_bank_file(b"Dia,Concepto,Saldo,Importe\n2025-03-13,A,500.00,50", [SIGNED])


def test_two_maps_that_fit_equally_are_not_guessed_between():
    with pytest.raises(InputError, match="two column maps"):
        read_bank_file(
            b"Dia,Concepto,Importe,Saldo\n", [SIGNED, replace(SIGNED, fixed_account="1")]
        )


def test_only_its_map_tells_a_mapped_file():
    data = "Día,Concepto,Importe,Saldo\n".encode("cp1252")
    assert is_bank_table(io.BytesIO(data), [SPLIT, SIGNED])
    assert not is_bank_table(io.BytesIO(data), [SPLIT])
    assert not is_bank_file(data)
    with pytest.raises(InputError, match="no column Saldo"):
        read_bank_file(data.replace(b"Saldo", b"Otro"), [SIGNED])


@pytest.mark.parametrize("start", [b"", b"PK\x03\x04", b"\xff\xfe\x00", b'"\0'])
def test_a_big_file_is_judged_by_its_start(start):
    class Counting(io.BytesIO):
        taken = 0

        def read(self, size=-1):
            data = super().read(size)
            self.taken += len(data)
            return data

    stream = Counting(start + b"2025-03-13,1,NODE,5.5\n" * 200_000)
    assert not is_bank_table(stream, [SIGNED])
    assert stream.tell() == 0
    assert stream.taken < 200_000


@pytest.mark.parametrize(
    "change",
    [{"amount": None}, {"debit": "D"}, {"account": "A"}, {"fee_texts": ("",)}, {"text": "T"}],
)
def test_a_map_that_cannot_work_is_refused(change):
    with pytest.raises(SetupError, match="column map"):
        replace(SIGNED, **change)


def test_an_export_is_refused_at_the_first_row_past_the_limit(monkeypatch):
    monkeypatch.setattr("camara.integrations.bank.exports.MAX_LINES", 2)
    table = ["Día,Concepto,Importe,Saldo", *(f"2025-03-13,A,1,{n}" for n in range(3))]
    assert len(read(SIGNED, *table[:3]).movements) == 2
    with pytest.raises(InputError, match="at most 500,000 lines"):
        read(SIGNED, *table)
