import unicodedata

import pytest

from tests.integrations.tables.reading import csv_with, read_cell, refusal, rows


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("$1,234.50", "1234.5"),
        ("1,234", "1234"),
        ("1.234", "1.234"),
        (".59", "0.59"),
        ("-.7", "-0.7"),
        ("-0.00", "0"),
        ("100.00", "100"),
        ("+007", "7"),
        ("-$36.30", "-36.3"),
        ("$ -36.30", "-36.3"),
        ("($36.30)", "-36.3"),
        ("36.30-", "-36.3"),
        ("−36.3", "-36.3"),
        ("1\u00a0234.5 MXN", "1234.5"),
        ("1'234,567.10", "1234567.1"),
        ("'12.5", "12.5"),
        ("2.5E-03", "0.0025"),
        ("999999999999999.00000000000000000001", "999999999999999.00000000000000000001"),
    ],
)
def test_a_number_has_one_spelling(written, value):
    assert read_cell("prices", "price", written) == value


@pytest.mark.parametrize(
    "written",
    [
        "",
        "--",
        "NaN",
        "inf",
        "N/E",
        "12,5",
        "1,23.4",
        "1.2.3",
        "1 2",
        "--1",
        "1_000",
        "5%",
        "5 USD",
    ],
)
def test_what_is_not_a_number_is_never_taken_for_one(written):
    assert f"row 2, column price, value {written!r}" in refusal(csv_with("prices", price=written))


@pytest.mark.parametrize(
    "written",
    [
        "2017-06-12",
        "2017/6/12",
        "20170612",
        "12/06/2017",
        "12.6.2017",
        "12/Junio/2017",
        "12/jun./2017",
        "12-JUN-17",
        "12 de junio de 2017",
        "June 12, 2017",
        "2017-06-12T00:00:00",
        "12/06/2017 12:00:00 a. m.",
    ],
)
def test_a_date_has_one_spelling(written):
    assert read_cell("meter", "date", written) == "2017-06-12"


@pytest.mark.parametrize(
    ("table", "column", "written", "value"),
    [
        ("meter", "portfolio", "slp-1/2017", "SLP-1/2017"),
        ("meter", "contract", "1", "001"),
        ("meter", "contract", "'012", "012"),
        ("meter", "contract", '=""012""', "012"),
        ("meter", "hour", "01", "1"),
        ("meter", "hour", "25.0", "25"),
        ("meter", "avoided_mwh", " ", "0"),
        ("portfolios", "fee_rate", "0.25%", "0.0025"),
        ("portfolios", "clabe", "2010077777777771", "002010077777777771"),
        ("portfolios", "clabe", "032 180 00011835971 9", "032180000118359719"),
        ("parties", "key", "g001", "G001"),
        ("parties", "name", unicodedata.normalize("NFD", "CAÑÓN"), "CAÑÓN"),
        ("parties", "name", " A\u00a0\tB\r\nC\u200b ", "A B C"),
        ("parties", "name", "'Los Pinos' SA", "'Los Pinos' SA"),
        ("parties", "rfc", "ñ&a-140607-d30", "Ñ&A140607D30"),
        ("parties", "rfc", "ABCD000229XY1", "ABCD000229XY1"),
        ("parties", "postal_code", "6600", "06600"),
        ("parties", "tax_regime", "601 - General de Ley", "601"),
        ("parties", "backup_clabe", "", None),
        ("seller_contracts", "source", "Intermitente", "intermittent"),
        ("seller_contracts", "source", "FIRME", "firm"),
        ("seller_contracts", "indexation", "Dólares", "USD"),
        ("seller_contracts", "actual_cod", "", None),
        ("seller_contracts", "node", "07abc-230", "07ABC-230"),
        ("seller_contracts", "price_zone", "Mérida", "MERIDA"),
        ("seller_contracts", "output_share", "100 %", "1"),
        ("indices", "provisional", "Sí", "true"),
        ("indices", "provisional", "", "false"),
    ],
)
def test_an_untidy_cell_gives_the_clean_value(table, column, written, value):
    assert read_cell(table, column, written) == value


@pytest.mark.parametrize(
    ("table", "column", "written", "reason"),
    [
        ("meter", "portfolio", "SLP-0/2017", "such as SLP-1/2017"),
        ("meter", "portfolio", "SLP-1/1999", "such as SLP-1/2017"),
        ("meter", "contract", "000", "001 to 999"),
        ("meter", "contract", "1000", "001 to 999"),
        ("meter", "date", "06/13/2017", "month first"),
        ("meter", "date", "31/02/2017", "expected a date"),
        ("meter", "date", "12/06/1", "expected a date"),
        ("meter", "date", "2017-06-12 13:00", "expected a date"),
        ("meter", "date", "0017-06-12", "1900 to 2199"),
        ("meter", "date", "42898", "day count"),
        ("meter", "hour", "0", "1 to 25"),
        ("meter", "hour", "1.5", "1 to 25"),
        ("meter", "mwh", "", "it is empty"),
        ("meter", "mwh", "-1", "0 or more"),
        ("meter", "mwh", "1" * 16, "15 whole digits"),
        ("meter", "mwh", "0." + "1" * 21, "20 decimals"),
        ("meter", "avoided_mwh", "n/a", "0 or more"),
        ("hourly_factors", "hour", "25", "1 to 24"),
        ("portfolios", "fee_rate", "2.5", "0 to 1"),
        ("portfolios", "base_fix", "0", "above 0"),
        ("portfolios", "clabe", "1.21802E+16", "lost digits"),
        ("portfolios", "clabe", "2010077777777700", "lost digits"),
        ("portfolios", "clabe", "002010077777777772", "check digit"),
        ("parties", "key", "cdec", "clearing house"),
        ("parties", "key", "GÑ01", "4 letters or digits"),
        ("parties", "kind", "XYZ", "GEN, SSB, SSC, SUR or UCPM"),
        ("parties", "rfc", "EDC141307D33", "are a date"),
        ("parties", "postal_code", "660", "5 digits"),
        ("parties", "email", "a@b.example; c@d.example", "one e-mail"),
        ("parties", "name", "#REF!", "spreadsheet's error"),
        ("parties", "name", "CAÑÓN".encode().decode("cp1252"), "garbled"),
        ("parties", "name", "x" * 1001, "1,000 characters"),
        ("seller_contracts", "cels", "10.5", "whole number"),
        ("seller_contracts", "output_share", "0", "above 0"),
        ("seller_contracts", "annual_price", "2.05E+08", "all its digits"),
        ("cel_transfers", "reference", "1.2E+17", "lost digits"),
        ("indices", "date", "2017-06", "FIX is daily"),
        ("indices", "value", "", "it is empty"),
        ("indices", "value", "18%", "not a percentage"),
    ],
)
def test_a_bad_cell_is_refused_with_its_place_and_the_reason(table, column, written, reason):
    message = refusal(csv_with(table, **{column: written}))
    assert message.startswith(f"input, row 2, column {column}, value '{written[:20]}")
    assert reason in message


@pytest.mark.parametrize("written", ["2016-03", "03/2016", "marzo 2016", "31/03/2016"])
def test_a_monthly_series_is_dated_the_first(written):
    assert rows(f"series,date,value\nINPP,{written},82\n") == [
        ("INPP", "2016-03-01", "82", "false")
    ]


def test_a_month_written_month_first_is_not_taken_for_january():
    assert "month first" in refusal("series,date,value\nINPP,03/01/2016,82\n")


def test_an_index_with_no_value_gives_no_row():
    assert rows("series,date,value\nFIX,2016-03-05,N/E\n") == []


def test_the_tiie_stays_in_percent():
    assert rows("series,date,value\nTIIE28,2016-03-04,4.05%\n")[0][2] == "4.05"
