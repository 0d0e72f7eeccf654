import io
from datetime import UTC, date, datetime
from decimal import Decimal
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from camara.integrations.xlsx import Sheet, write_workbook


def written(values, **options):
    file = io.BytesIO()
    write_workbook(file, "A title", [Sheet("Rows", ["value"], ([v] for v in values))], **options)
    return file


def cells(*values):
    return [cell for (cell,) in load_workbook(written(values))["Rows"].iter_rows(min_row=2)]


def test_text_that_looks_like_a_formula_or_an_error_is_a_string():
    texts = ["=1+1", "+1", "-A1", "@SUM(A1)", "#N/A", 'a "b"\nc; d|e\\']
    assert [(c.value, c.data_type) for c in cells(*texts)] == [(text, "s") for text in texts]


def test_a_character_that_xml_cannot_hold_becomes_a_space():
    assert cells("a\x00b\uffffc")[0].value == "a b c"


def test_an_amount_is_a_number_with_its_own_digits_and_decimals():
    amounts = [Decimal(each) for each in ("-9999999999999.99", "0.070", "1E+3")]
    sheet = ZipFile(written(amounts)).read("xl/worksheets/sheet1.xml").decode()
    assert all(f"<v>{each}</v>" in sheet for each in ("-9999999999999.99", "0.070", "1000"))
    assert [(c.data_type, c.number_format) for c in cells(*amounts)] == [
        ("n", "#,##0.00"),
        ("n", "#,##0.000"),
        ("n", "#,##0"),
    ]


def test_an_amount_that_a_spreadsheet_would_round_is_kept_as_text():
    assert cells(Decimal("123456789012345.67"))[0].value == "123456789012345.67"


def test_a_day_is_a_date_and_a_time_keeps_its_zone():
    day, moment = cells(date(2020, 2, 10), datetime(2020, 2, 10, 16, 4, 5, 1, UTC))
    assert (day.value.date(), moment.value) == (
        date(2020, 2, 10),
        "2020-02-10T16:04:05.000001+00:00",
    )


@pytest.mark.parametrize(
    ("count", "expected"),
    [
        (0, {"Rows": []}),
        (4, {"Rows": [0, 1], "Rows 2": [2, 3]}),
        (5, {"Rows": [0, 1], "Rows 2": [2, 3], "Rows 3": [4]}),
    ],
)
def test_rows_past_a_sheets_limit_go_on_under_the_same_header(count, expected):
    workbook = load_workbook(written(range(count), sheet_rows=3))
    assert {tab.title: [value for (value,) in tab.values] for tab in workbook} == {
        name: ["value", *values] for name, values in expected.items()
    }
