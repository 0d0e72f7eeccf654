import pytest

from tests.integrations.tables.reading import METER, refusal, rows

FACTORS = "portfolio,price_zone,year,month,hour,factor", "SLP-1/2017,LEON,2017,6,1,{}"
READINGS = "portfolio,contract,date,hour,mwh", "SLP-1/2017,1,2017-06-12,1,{}"
TRANSFERS = "portfolio,contract,date,reference,cels", "SLP-1/2017,1,2017-06-12,A,{}"


def file(table, delimiter, values):
    header, row = (line.replace(",", delimiter) for line in table)
    return "\n".join([header, *map(row.format, values.split())]) + "\n"


def meter_on(*dates):
    return METER + "".join(f"\nSLP-1/2017,1,{date},1,5," for date in dates)


@pytest.mark.parametrize(
    ("table", "delimiter", "written", "values"),
    [
        (FACTORS, ";", "1,234 12,5 100,00", "1.234 12.5 100"),
        (FACTORS, ";", "1.234 12,5", "1234 12.5"),
        (FACTORS, ";", "1,234 12.5", "1234 12.5"),
        (FACTORS, ";", "1.234 0.125", "1.234 0.125"),
        (FACTORS, ";", "$1.234,50 ,59 1.000.000", "1234.5 0.59 1000000"),
        (FACTORS, "\t", "1,234 12,5", "1.234 12.5"),
        (FACTORS, "\t", "1.234", "1.234"),
        (READINGS, ";", "48,809 0 108,091", "48.809 0 108.091"),
        (READINGS, ";", "48.809 108.091", "48.809 108.091"),
        (READINGS, ";", "1.200 1.300 1.234,5", "1200 1300 1234.5"),
        (TRANSFERS, "\t", "20,210", "20210"),
    ],
)
def test_the_whole_file_decides_the_decimal_mark(table, delimiter, written, values):
    place = {FACTORS: 5, READINGS: 4, TRANSFERS: 3}[table]
    assert [row[place] for row in rows(file(table, delimiter, written))] == values.split()


@pytest.mark.parametrize(
    ("table", "delimiter", "written"),
    [
        (FACTORS, ";", "1,234 2,500"),
        (FACTORS, ";", "1.234"),
        (READINGS, ";", "1,234"),
        (READINGS, ";", "1,234 950 1,100"),
        (READINGS, ";", "48.809 50.113 12,5"),
        (READINGS, "\t", "1,234 2,500"),
        (TRANSFERS, ";", "20.210"),
    ],
)
def test_a_sign_that_could_be_either_mark_is_refused(table, delimiter, written):
    assert "decimals or thousands" in refusal(file(table, delimiter, written))


def test_a_file_with_both_decimal_marks_is_refused():
    assert refusal(file(FACTORS, ";", "12,5 13.5")) == (
        "input, row 3, column factor, value '13.5': expected a decimal comma, as in row 2"
    )


def test_numbers_after_the_first_are_checked_as_strictly():
    assert "row 3" in refusal(file(READINGS, ",", "1.5 -1.5"))


def test_dates_with_slashes_are_day_first():
    days = [row[2] for row in rows(meter_on("01/06/2017", "02/06/2017", "03/06/2017"))]
    assert days == ["2017-06-01", "2017-06-02", "2017-06-03"]


def test_hourly_rows_that_would_be_a_month_apart_are_taken_to_be_month_first():
    assert "month first" in refusal(meter_on("06/01/2017", "06/02/2017", "06/03/2017"))


def test_a_monthly_series_may_be_a_month_apart():
    text = "series,date,value" + "".join(f"\nINPP,01/0{month}/2017,90" for month in (1, 2, 3))
    assert [row[1] for row in rows(text)] == ["2017-01-01", "2017-02-01", "2017-03-01"]
