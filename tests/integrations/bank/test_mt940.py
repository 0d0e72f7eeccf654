from datetime import date
from decimal import Decimal

import pytest

from camara.core.errors import InputError
from camara.integrations.bank import is_bank_file, join_pages, read_bank_file

CLABE = "032180000118359719"
LINE = ":61:2503030303C10,NTRFNONREF"


def message(*lines, number="7/1", opening="F:C250302MXN100,", closing="F:C250303MXN110,00"):
    fields = [":20:S1", ":25:0123456789", f":28C:{number}", f":60{opening}", *lines]
    return "\r\n".join([*fields, f":62{closing}", "-", ""])


def read(text, encoding="utf-8"):
    return read_bank_file(text.encode(encoding))


def movement(*lines):
    [statement] = read(message(*lines))
    [only] = statement.movements
    return only


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    "form", ["%s", "BANKMXMM\n940\n%s", "\x01{1:F01X}{2:O940}{4:%s}{5:{CHK:1}}\x03"]
)
def test_a_statement_is_read_in_any_envelope_and_encoding(form, encoding):
    text = form % message(f"{LINE}//B1", ":86:Año").strip()
    assert is_bank_file(text.encode(encoding))
    [found] = read(text, encoding)
    assert (found.id, found.account, found.sequence) == ("S1", "0123456789", 7)
    assert (found.opening, found.closing, found.balanced) == (100, 110, True)
    assert [(each.text, each.bank_reference) for each in found.movements] == [("Año", "B1")]


@pytest.mark.parametrize(
    ("rest", "amount", "nature"),
    [
        ("RC5,NTRF", "-5", "return"),
        ("RDN5,5NTRF", "5.5", "return"),
        ("C5,NRTI", "5", "return"),
        ("D5.80NCHG", "-5.8", "fee"),
        ("C\n5,NINT", "5", "interest"),
        ("D5,NMSC\n:86:COMISION FEDERAL", "-5", "transfer"),
    ],
)
def test_the_codes_give_the_sign_and_the_nature(rest, amount, nature):
    found = movement(f":61:250303{rest}")
    assert (found.amount, found.nature) == (Decimal(amount), nature)


def test_a_line_has_its_booking_date_even_across_a_new_year():
    assert movement(":61:2412310102C10,NTRF").date == date(2025, 1, 2)
    assert movement(":61:250230C10,NTRF").date == date(2025, 2, 28)


def test_lines_with_no_type_code_are_not_merged():
    [found] = read(message(":61:250303C5,", ":61:250303C5,"))
    assert [each.amount for each in found.movements] == [5, 5]


def test_a_wrapped_time_is_text_and_closing_remarks_are_not():
    text = message(LINE, ":86:AT 10", ":20:37 SHARP").replace("\n-", "\n:86:THANKS\n-")
    assert read(text)[0].movements[0].text == "AT 10 :20:37 SHARP"


def test_only_a_reference_that_names_one_line_is_kept():
    ends = ["//NONREF", "//000", "//TWICE", "//TWICE", "", "-LONGER-THAN-SIXTEEN//B1"]
    [found] = read(message(*(LINE + end for end in ends)))
    assert [each.bank_reference for each in found.movements] == ["", "", "", "", "", "B1"]


def test_a_wrapped_spei_description_gives_the_payer_and_the_clave():
    text = (
        f"SPEI RECIBIDO, DEL CLIENTE SOL SA, DE LA CLABE {CLABE} CON RFC SOL010101AB1, "
        "CONCEPTO: CON RFC CAM010101AB1 Y MAS, CVE RAST: 2025030340032ABC0000000001"
    )
    found = movement(LINE, f":86:{text[:65]}", text[65:130], text[130:])
    assert (found.text, found.counterparty_name) == (text, "SOL SA")
    assert (found.counterparty_clabe, found.counterparty_rfc) == (CLABE, "SOL010101AB1")
    assert found.tracking_key == "2025030340032ABC0000000001"


def test_an_order_id_is_taken_only_from_where_the_bank_marks_it():
    paid = movement(":61:250303D1,NTRFEREF", ":86:/EREF/RUN", f"7-1/BENM//NAME/SOL/ACCT/{CLABE}")
    assert (paid.order_id, paid.counterparty_name) == ("RUN7-1", "SOL")
    assert paid.counterparty_clabe == CLABE
    assert movement(LINE, ":86:166?00PAGO?20EREF+RUN?217-1?22SVWZ+X").order_id == "RUN7-1"
    imitated = movement(LINE, ":86:/REMI/X/EREF/RUN7-1/RTRN/AC01")
    assert (imitated.order_id, imitated.nature) == ("", "transfer")


@pytest.mark.parametrize("number", ["0", "062", "25062/1", "20250303", "A7"])
def test_a_date_or_a_zero_is_no_sequence(number):
    assert read(message(LINE, number=number))[0].sequence is None


def test_a_number_that_never_changes_is_no_sequence():
    later = {"opening": "F:C250303MXN110,", "closing": "F:C250304MXN110,"}
    for number, expected in [("7/1", [None, None]), ("9/1", [7, 9])]:
        found = read(message(LINE) + message(number=number, **later))
        assert [each.sequence for each in found] == expected


def test_pages_are_read_apart_and_can_be_joined():
    first = message(LINE, closing="M:C250303MXN110,")
    second = message(LINE, number="7/2", opening="M:C250303MXN110,", closing="F:C250303MXN120,")
    pages = read(first + second)
    assert [(each.id, each.sequence) for each in pages] == [("S1", 7), ("S1 page 2", 7)]
    [whole] = join_pages(pages)
    assert (whole.opening, whole.closing, len(whole.movements)) == (100, 120, 2)


def test_a_file_cut_anywhere_inside_a_message_is_refused():
    one = "{1:F01X}{4:\r\n" + message(LINE, ":86:TEXT").strip() + "}"
    for length in [*range(len(one)), *range(len(one) + 3, 2 * len(one) + 2)]:
        with pytest.raises(InputError):
            read(f"{one}\r\n{one}"[:length])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (message(LINE)[:-9], "middle of its amount"),
        (message(LINE, closing="M:C250303MXN110,")[:-3], "another page follows"),
        (message(LINE).partition(":62")[0] + message(LINE), "comes twice"),
        (message(LINE) + LINE, "not between two balances"),
        (message(":61:250303C1,234.00NTRF"), "line 5: :61: .* is not a line"),
        (message(":61:251303C10,NTRF"), "date that does not exist"),
        (message(":61:250303C10,001NTRF"), "fraction of a centavo"),
        (message(LINE, opening="F:C250302MXN1.000,00"), "is not a balance"),
    ],
)
def test_a_damaged_file_is_refused_with_the_reason(text, problem):
    with pytest.raises(InputError, match=problem):
        read(text)


def test_a_table_that_quotes_a_statement_is_not_one():
    assert not is_bank_file(f'key,note\n1,"\n{message(LINE)}"\n'.encode())


def test_a_long_run_of_carriage_returns_is_read_in_one_pass():
    assert movement(LINE + "\r" * 400_000 + ":86:Sol").text == "Sol"


def test_a_reference_on_three_pages_names_no_line():
    ends = {"opening": "M:C250302MXN1,", "closing": "M:C250302MXN1,"}
    [joined] = join_pages(read(message(":61:250303C0,NTRFNONREF//B1", **ends) * 3))
    assert [each.bank_reference for each in joined.movements] == [""] * 3
