import io
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from camara.core.errors import MAX_LISTED_FAULTS, Faults, FaultsError
from camara.integrations.tables import SPECS, delimited, read_tables, reader
from camara.integrations.tables.names import folded
from tests.integrations.tables.reading import (
    HOUR,
    METER,
    csv_with,
    example,
    refusal,
    rows,
    tables,
    zipped,
)

PARTY = tuple(example("parties").values())
READING = tuple(example("meter").values())
EACH_TABLE = pytest.mark.parametrize("spec", SPECS, ids=lambda spec: spec.name)


@EACH_TABLE
def test_a_table_is_known_by_its_columns(spec):
    row = tuple(example(spec.name).values())
    assert tables(csv_with(spec.name)) == [(spec.name, "input", [(2, row)])]


@EACH_TABLE
def test_spanish_names_in_any_order_and_case_give_the_same_row(spec):
    names = [f" {(*column.aliases, column.name)[0].upper()} " for column in spec.columns]
    cells = list(example(spec.name).values())
    text = ",".join(["notas", *names[::-1]]) + "\n" + ",".join(["x", *cells[::-1]])
    assert rows(text) == [tuple(cells)]


@EACH_TABLE
def test_no_two_columns_of_a_table_share_a_name(spec):
    names = [{folded(name) for name in (each.name, *each.aliases)} for each in spec.columns]
    assert sum(map(len, names)) == len(set().union(*names))
    assert set(spec.key) <= {column.name for column in spec.columns}


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_makes_no_difference(encoding):
    assert rows(csv_with("parties").encode(encoding)) == [PARTY]


@pytest.mark.parametrize(
    ("name", "encoding"), [("EÓLICA", "cp850"), ("EÓLICA", "mac-roman"), ("Ветер", "cp1251")]
)
def test_another_code_page_is_refused_and_not_garbled(name, encoding):
    text = csv_with("parties", name=name, address="")
    assert "save it again as CSV UTF-8" in refusal(text.encode(encoding))


def test_a_file_in_two_encodings_is_refused():
    text = csv_with("parties")
    assert "mixes UTF-8" in refusal(text.encode() + text.encode("cp1252"))


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_delimiter_and_line_ending_make_no_difference(delimiter, ending):
    assert rows(csv_with("parties").replace(",", delimiter).replace("\n", ending)) == [PARTY]


def test_a_declared_delimiter_is_no_row():
    assert tables("sep=;\n" + csv_with("meter").replace(",", ";"))[0][2] == [(2, READING)]


def test_titles_empty_rows_and_a_repeated_header_are_passed_over_but_counted():
    row = f"{HOUR},48.5,"
    text = f'"Medición" de junio; planta 1\n\n{METER}\n,,,,,\n{row}\n \n{METER}\n{row}\n\x1a'
    assert tables(text)[0][2] == [(5, READING), (8, READING)]


def test_a_cell_of_several_lines_is_in_one_row():
    text = f'{METER},notes\n{HOUR},48.5,,"two\nlines"\n{HOUR},48.5,,\n'
    assert [number for number, _ in tables(text)[0][2]] == [2, 3]


@pytest.mark.parametrize("end", ["48.5\n", "48.5,,,\n", ' "48.5" , ""\n', "48.5,"])
def test_harmless_row_endings_are_accepted(end):
    assert rows(f"{METER}\n{HOUR},{end}") == [READING]


def test_a_trailing_comma_after_whole_numbers_is_no_split_number():
    header, row = csv_with("seller_contracts").splitlines()
    assert rows(f"{header}\n{row},\n") == [tuple(example("seller_contracts").values())]


def test_an_absent_optional_column_takes_its_default():
    assert rows(f"portfolio,contract,date,hour,mwh\n{HOUR},48.5\n") == [READING]


def test_a_header_alone_is_a_table_with_no_rows():
    assert tables(METER) == [("meter", "input", [])]


@pytest.mark.parametrize(
    ("text", "row", "reason"),
    [
        (f"{METER}\n{HOUR},1,0,7\n", 2, "7 cells and the header has 6"),
        (f"{METER}\n{HOUR},1,234.5,\n", 2, "7 cells and the header has 6"),
        (f"{METER}\n{HOUR}\n", 2, "only 4 of the header's 6"),
        (f"{METER}\n{HOUR},48.5,\n{HOUR},48", 3, "cut short"),
        (f'{METER}\n{HOUR},"48.5,\n{HOUR},1,\n', 2, "not closed"),
        (f'{METER}\n{HOUR},"48"5,\n', 2, "out of place"),
        (f'{METER},notes\n{HOUR},1,,"a\n{HOUR},2,,b"\n', 2, "swallow"),
        (f"{METER},MWh\n", 1, "repeats mwh, in columns 5 and 7"),
        (METER.replace("avoided_mwh", "avoided_mhw"), 1, "looks like avoided_mwh"),
        (METER.replace("avoided_mwh", "Energía evitada (BTU)"), 1, "looks like avoided_mwh"),
        (METER.replace(",mwh", ",Energía (BTU)"), 1, "nearest is meter, but the header lacks mwh"),
        (csv_with("seller_contracts").replace("actual_cod", "x"), 1, "lacks actual_cod"),
        (f"{METER},series,value\n", 1, "meter and indices"),
        (csv_with("meter") + "\n" + csv_with("indices"), 4, "second table (indices)"),
        ("portfolio,contract,party\nSLP-1/2017,5,S001\n" + csv_with("meter"), 1, "another table"),
        (f"{HOUR},1,\n{METER}\n", 1, "above the header"),
        (f"{METER}\nTotal,,,,48.5,\n", 2, "the rows give 0"),
        (f"{METER}\n" + "," * 1000, 2, "1,000 columns"),
        (f"{METER}\n" + "x" * 100_001, 2, "100,000 characters"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_file_that_could_lose_or_shift_a_value_is_refused(text, row, reason):
    message = refusal(text)
    assert message.startswith(f"input, row {row}")
    assert reason in message


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "it is empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "it is empty"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "is damaged"),
        (zipped({"meter.csv": METER}), "zip archive"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (bytes(range(256)), "binary"),
        (csv_with("meter").encode() + b"\0", "zero bytes"),
        (METER.encode("utf-16")[:-1], "UTF-16 but is damaged"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"colour,size\nred,3\n", "columns of one of portfolios, parties"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_gets_a_plain_message(content, reason):
    assert reason in refusal(content)


def test_every_fault_is_listed_and_no_faulty_row_is_given():
    faults = Faults()
    text = f"{METER}\nSLP-1/2017,0,2017-06-12,26,1,\n{HOUR},48.5,\n{HOUR},x,\n"
    table = next(read_tables("m.csv", io.BytesIO(text.encode()), faults))
    assert list(table.rows) == [(3, READING)]
    with pytest.raises(FaultsError) as caught:
        faults.raise_if_any()
    places = [(fault.row, fault.column) for fault in caught.value.faults]
    assert places == [(2, "contract"), (2, "hour"), (4, "mwh")]


def test_reading_stops_at_the_cap_on_faults():
    assert f"Stopped after {MAX_LISTED_FAULTS}" in refusal(METER + f"\n{HOUR},x," * 500)


def test_a_file_past_the_limits_is_refused_before_its_rows_are_read(monkeypatch):
    assert "5,000,000 rows" in refusal(METER + "\n" * (delimited.MAX_ROWS + 1))
    monkeypatch.setattr(reader, "MAX_FILE_BYTES", 10)
    assert "a file may have at most" in refusal(METER)


def test_memory_does_not_grow_with_the_file():
    def peak_per_row(count):
        text = METER + "".join(f"\n{HOUR},{number}.5," for number in range(count))
        stream = io.BytesIO(text.encode())
        table = next(read_tables("m.csv", stream, Faults()))
        tracemalloc.start()
        assert sum(1 for _ in table.rows) == count
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most / count

    # A row that was kept would take over 100 bytes.
    assert peak_per_row(40_000) < 30


@settings(deadline=None, max_examples=150, database=None)
@given(st.sampled_from(SPECS), st.sampled_from(",;"), st.data())
def test_a_damaged_file_is_refused_or_gives_clean_text_but_never_crashes(spec, delimiter, data):
    text = csv_with(spec.name).replace('"', "").replace(",", delimiter)
    at = data.draw(st.integers(text.index("\n"), len(text)))
    noise = data.draw(st.text("019.,;-e%$\"'()/ \t\n\x7f²٣ñ", max_size=4))
    try:
        found = rows(text[:at] + noise + text[at + 1 :])
    except FaultsError:
        return
    assert all(cell is None or cell.isprintable() for row in found for cell in row)
