import io
from datetime import date, datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from camara.integrations.tables import SPECS, write_template
from camara.integrations.tables.specs import spec_named
from tests.integrations.tables.reading import (
    METER,
    edited,
    example,
    refusal,
    rows,
    saved,
    tables,
    workbook,
    zipped,
)


def lines(table, **changes):
    cells = example(table) | changes
    return [list(cells), list(cells.values())]


def book(table, **changes):
    return workbook(Hoja1=lines(table, **changes))


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


@pytest.mark.parametrize(
    ("table", "column", "cell", "value"),
    [
        ("meter", "contract", 1, "001"),
        ("meter", "date", date(2017, 6, 12), "2017-06-12"),
        ("meter", "date", datetime.combine(date(2017, 6, 12), time()), "2017-06-12"),
        ("meter", "date", (42898, "mm-dd-yy"), "2017-06-12"),
        ("meter", "mwh", 1.234, "1.234"),
        ("meter", "mwh", (1234.567, '[Red]#,##0.0 "MWh"'), "1234.567"),
        ("meter", "mwh", "$1,234.50", "1234.5"),
        ("meter", "avoided_mwh", None, "0"),
        ("portfolios", "fee_rate", (0.0025, "0.00%"), "0.0025"),
        ("parties", "postal_code", 6600, "06600"),
        ("parties", "name", "A_x000D_\nB", "A B"),
        ("indices", "provisional", True, "true"),
    ],
)
def test_a_typed_cell_gives_the_same_value_as_text(table, column, cell, value):
    assert rows(book(table, **{column: cell})) == [
        tuple((example(table) | {column: value}).values())
    ]


def test_a_floats_noise_is_dropped():
    content = edited(book("meter", mwh=7.5), "<v>7.5</v>", "<v>48.808999999999997</v>")
    assert rows(content)[0][4] == "48.809"


def test_a_tiie_formatted_as_a_percentage_stays_in_percent():
    assert rows(book("indices", series="TIIE28", value=(0.0405, "0.00%")))[0][2] == "4.05"


def test_a_workbook_may_count_its_days_from_1904():
    old = opened(book("meter", date=date(2017, 6, 12)))
    old.epoch = CALENDAR_MAC_1904
    assert rows(saved(old))[0][2] == "2017-06-12"


@pytest.mark.parametrize(
    ("table", "column", "cell", "reason"),
    [
        ("meter", "avoided_mwh", "=1+1", "never calculated"),
        ("meter", "avoided_mwh", "#DIV/0!", "spreadsheet's error"),
        ("meter", "mwh", date(2017, 5, 1), "formatted as a date"),
        ("meter", "mwh", (0.5, "0%"), "expected a number"),
        ("meter", "hour", time(1), "formatted as a date or time"),
        ("meter", "date", datetime.combine(date(2017, 6, 12), time(13)), "expected a date"),
        ("meter", "date", 42898, "format the column as dates"),
        ("portfolios", "clabe", 2010077777777771, "lost digits"),
        ("parties", "address", "x" * 1001, "1,000 characters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_cell_with_no_sure_value_is_refused(table, column, cell, reason):
    message = refusal(book(table, **{column: cell}))
    assert message.startswith(f"input, row 2, column {column}")
    assert reason in message


def test_a_formula_gives_its_saved_value_unless_that_is_a_placeholder():
    content = book("meter", avoided_mwh=7.5)
    assert rows(edited(content, "<v>7.5</v>", "<f>1+1</f><v>2</v>"))[0][5] == "2"
    assert "never calculated" in refusal(edited(content, "<v>7.5</v>", "<f>1+1</f><v>0</v>"))


def test_dates_that_a_month_first_spreadsheet_half_converted_are_refused():
    both = [*lines("meter", date=date(2017, 12, 6)), lines("meter", date="13/06/2017")[1]]
    assert "swapped days and months" in refusal(workbook(Hoja1=both))


def test_a_month_that_a_spreadsheet_moved_to_january_is_refused():
    assert "month first" in refusal(book("indices", series="INPP", date=date(2016, 1, 3)))


def test_a_value_merged_over_several_rows_is_not_read_as_empty():
    merged = opened(workbook(Hoja1=[*lines("meter", avoided_mwh=5), lines("meter")[1]]))
    merged.active.merge_cells("F2:F3")
    assert "row 2, column avoided_mwh: this cell is merged" in refusal(saved(merged))


def test_a_value_beside_the_table_is_refused():
    header, row = lines("meter")
    assert "name every column" in refusal(workbook(Hoja1=[header, [*row, None, 7]]))


def test_every_sheet_is_read_even_if_hidden_and_notes_are_passed_over():
    content = workbook(
        Notas=[["Entrega de junio"], ["Preparó", "Ana"]],
        Medición=[["Junio"], [], *lines("meter")],
        Vacía=[],
        Índices=lines("indices"),
    )
    hidden = opened(content)
    hidden["Índices"].sheet_state = "hidden"
    assert [(name, file, found[0][0]) for name, file, found in tables(saved(hidden))] == [
        ("meter", "input, sheet Medición", 4),
        ("indices", "input, sheet Índices", 2),
    ]


@pytest.mark.parametrize(
    "other", [lines("meter")[1:], [["a", 1], ["b", 2], ["c", 3]], [[METER]], [["x"]] * 101]
)
def test_a_sheet_of_data_that_is_no_known_table_is_refused(other):
    assert refusal(workbook(A=lines("meter"), B=other)).startswith("input, sheet B")


def test_a_workbook_with_no_table_is_refused():
    assert refusal(workbook(A=[])) == "input: it is empty"
    assert "no known table" in refusal(workbook(A=[["Notas"]]))


def test_a_sheet_named_for_the_day_ahead_market_holds_its_prices():
    assert rows(workbook(MDA=[line[1:] for line in lines("prices")]))[0][0] == "MDA"


def test_rows_past_the_sheets_stated_size_are_read():
    assert len(rows(edited(book("meter"), 'ref="A1:F2"', 'ref="A1"'))) == 1


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("<worksheet", '<!DOCTYPE w [<!ENTITY e "1">]><worksheet', "DTD or entities"),
        ("<sheetData>", "<a>" * 40, "nested at most"),
        ("</sheetData>", "", "damaged"),
        ('<row r="2"', '<row r="1"', "damaged"),
        ('<row r="2"', '<row r="9000000"', "5,000,000 rows"),
        ('r="F2"', 'r="XFD2"', "1,000 columns"),
        ("<sheetData>", "<sheetData>" + " " * 2**21, "more than 1 MiB"),
        ("<sheetData>", "<sheetData>" + " " * 2**23, "when unzipped"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_or_oversized_workbook_is_refused(old, new, reason):
    assert reason in refusal(edited(book("meter"), old, new))


def test_a_cut_workbook_and_another_kind_of_document_get_plain_messages():
    assert "cut short" in refusal(book("meter")[:-100])
    assert "not an xlsx workbook" in refusal(zipped({"mimetype": "spreadsheet"}))


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.name)
def test_a_template_is_read_back_as_its_empty_table(spec, format):
    assert tables(write_template(spec, format)) == [(spec.name, "input", [])]


def test_a_workbook_template_keeps_a_clabe_as_text_and_says_what_it_expects():
    sheet = opened(write_template(spec_named("portfolios"), "xlsx")).active
    assert sheet.column_dimensions["B"].number_format == "@"
    assert "18 digits" in sheet["B1"].comment.text


def test_two_sheets_cannot_be_the_same_part():
    book = workbook(One=[METER.split(",")], Two=[METER.split(",")])
    assert "damaged" in refusal(edited(book, 'r:id="rId2"', 'r:id="rId1"', "xl/workbook.xml"))
