"""What a file says about itself is applied, or the file is refused."""

import io
from datetime import date

import pytest
import xlwt

from camara.core.errors import Faults, FaultsError
from camara.integrations.tables import read_tables
from tests.integrations.tables.reading import read_cell, refusal, rows, workbook

KEYS, HOUR = "portafolio,contrato,fecha,hora", "SLP-1/2017,001,2020-04-04,12"
PRICES = "fecha,hora,nodo,precio\n2020-01-02,12,04HLU-230,900.5\n"
INDICES = "serie,fecha,valor\n"


def table(name, content):
    faults, stream = Faults(), io.BytesIO(content.encode())
    found = [(each, list(each.rows)) for each in read_tables(name, stream, faults)]
    faults.raise_if_any()
    return found[0][0], [row for _, row in found[0][1]]


def mwh(content):
    return [row[4] for row in rows(content)]


def fifths(minutes, value="5"):
    return f"{KEYS},minuto,energía\n" + "".join(f"{HOUR},{each},{value}\n" for each in minutes)


def old_workbook(lines):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Datos")
    for row, line in enumerate(lines):
        for column, cell in enumerate(line):
            value, form = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=form))
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"Medición horaria en kWh\n{KEYS},medición\n{HOUR},61250\n",
        f"Unidad:,KW-H\n{KEYS},medición\n{HOUR},61250\n",
        f"Cifras en kilowatts hora\n{KEYS},medición\n{HOUR},61250\n",
        f"{KEYS},Energía (kWh)\n{HOUR},61250\n",
        f"{KEYS},energia_kwh\n{HOUR},61250\n",
        f"{KEYS},kWh\n{HOUR},61250\n",
        f"{KEYS},EnergiaKWh\n{HOUR},61250\n",
        f"{KEYS},energía,medida\n{HOUR},61250,kWh\n",
        f"Contrato de 250 GWh\n{KEYS},mwh\n{HOUR},61.25\n",
        f"{KEYS},energía [GWh]\n{HOUR},0.06125\n",
        f"{KEYS},energía,Unidad de medida\n{HOUR},61250,KWH\n",
        f"{KEYS},energía,unidad\n{HOUR},61.25,MWh\n",
        f"Central de 500 kW\n{KEYS},energía\n{HOUR},61.25\n",
        workbook(kWh=[[*KEYS.split(","), "energía"], [*HOUR.split(","), 61250]]),
        workbook(
            Datos=[[*KEYS.split(","), "energía"], [*HOUR.split(","), 61250]],
            Notas=[["Cifras en kWh"]],
        ),
    ],
)
def test_energy_is_converted_wherever_its_unit_is_stated(content):
    assert mwh(content) == ["61.25"]


def test_a_files_name_states_a_unit_and_its_folder_does_not():
    content = f"{KEYS},energía\n{HOUR},61250\n"
    assert table("abril_kWh.csv", content)[1][0][4] == "61.25"
    assert table("kwh.zip/abril.csv", content)[1][0][4] == "61.25"
    assert table("kwh/abril.csv", content)[1][0][4] == "61250"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"En kWh\n{KEYS},mwh\n{HOUR},61250\n", "disagree"),
        (f"En kWh y MWh\n{KEYS},energía\n{HOUR},61250\n", "put the unit in the name"),
        (f"En kWh\n{KEYS},energía,unidad\n{HOUR},1,MWh\n", "its unit is MWh"),
        (f"{KEYS},energía,unidad\n{HOUR},1,kVArh\n", "expected Wh, kWh"),
        (f"Contrato de 250 GWh\n{KEYS},energía\n{HOUR},1\n", "put the unit in the name"),
        (f"{KEYS},energía,,Cifras en kWh\n{HOUR},1,,\n", "put the unit in the name"),
        (f"Miles de kWh\n{KEYS},energía\n{HOUR},1\n", "expected MWh or kWh"),
        (f"{KEYS},energía (kW)\n{HOUR},1\n", "which is power"),
        (f"Potencia media en MW\n{fifths(range(1, 13))}", "which is power"),
        (
            workbook(a=[[*KEYS.split(","), "energía"], [*HOUR.split(","), (5, '0 "kWh"')]]),
            "its format",
        ),
        (f"Demanda en kW\n{KEYS},energía\n{HOUR},1\n", "which is power"),
        (f"{KEYS};kWh\n{HOUR};61.250\n".replace(",", ";"), "decimals or thousands"),
        (f"Precios en USD/MWh\n{PRICES}", "'usd'"),
        (f"Precios en $/kWh\n{PRICES}", "prices per MWh"),
        (f"Miles de pesos\n{PRICES}", "miles de pesos"),
        ("fecha,hora,nodo,precio,moneda\n2020-01-02,12,04HLU-230,45,USD\n", "column moneda"),
        (fifths(range(5, 56, 5)), "twelve five-minute readings"),
        (fifths([5]) + f"{HOUR},5,6\n", "another reading for the same minute"),
    ],
)
def test_a_unit_that_cannot_be_applied_is_refused(content, said):
    assert said in refusal(content)


@pytest.mark.parametrize("minutes", [range(5, 61, 5), range(55, -1, -5), range(1, 13)])
def test_twelve_readings_make_an_hour_even_if_they_are_equal(minutes):
    assert mwh(fifths(minutes)) == ["60"]
    assert mwh("kWh\n" + fifths(minutes, "5005")) == ["60.06"]


@pytest.mark.parametrize(
    ("name", "market"),
    [
        ("PreciosMargLocales SIN MDA Mes Ene01 v2020.csv", "MDA"),
        ("PreciosMDA2020.csv", "MDA"),
        ("pml_mda.zip/enero.csv", "MDA"),
        ("mda/enero.csv", "MTR"),
        ("lambda.csv", "MTR"),
    ],
)
def test_a_files_name_gives_the_market(name, market):
    assert table(name, PRICES)[1][0][0] == market


def test_a_column_of_any_name_gives_the_market():
    content = "nodo,fecha,hora,precio,Tipo\n04HLU-230,2020-04-02,12,100,MDA\n"
    assert rows(content)[0][0] == rows(f"M.D.A.\n{PRICES}")[0][0] == "MDA"


def test_a_name_and_a_title_must_agree_on_the_market():
    with pytest.raises(FaultsError, match="MTR, MDA"):
        table("pml MDA.csv", f"Precios del MTR\n{PRICES}")


def test_a_column_that_is_not_used_is_named():
    assert table("a.csv", f"{KEYS},energía,Medidor\n{HOUR},1,A7\n")[0].unused == ("Medidor",)


def test_a_total_is_passed_over_only_if_it_agrees():
    lines = f"{KEYS},mwh\n{HOUR},1.254\n{HOUR[:-1]}3,2\n"
    assert mwh(f"{lines}Total,,,,3.25\n") == ["1.254", "2"]
    assert "the total is 4.25, but the rows give 3.254" in refusal(f"{lines}TOTAL,,,,4.25\n")


@pytest.mark.parametrize("dash", ["-", " -   ", "$ -", "–", "$-"])
def test_the_accounting_dash_is_zero(dash):
    assert read_cell("seller_contracts", "capacity_mw", dash) == "0"


@pytest.mark.parametrize(
    ("line", "provisional"),
    [
        ("ENE-20,133.318", "false"),
        ("2020/01 p/,133.318", "true"),
        ("2020/01 /p1,133.318", "true"),
        ("2020/01 r/,133.318", "false"),
        ("2020 Jan,133.318(P)", "true"),
    ],
)
def test_a_month_and_its_mark(line, provisional):
    assert rows(f"{INDICES}INPP,{line}\n") == [("INPP", "2020-01-01", "133.318", provisional)]


def test_a_short_year_is_read_only_where_the_file_settles_it():
    def fix(*days, title=""):
        return title + INDICES + "".join(f"FIX,{day},18.5\n" for day in days)

    assert [row[1] for row in rows(fix("17/02/20", "18/02/20"))] == ["2020-02-17", "2020-02-18"]
    assert rows(fix("17/02/20", title="Febrero de 2020\n"))[0][1] == "2020-02-17"
    for doubtful in (fix("17/02/20"), fix("20/02/17", "20/02/18"), fix("17/02/20", title="2017\n")):
        assert "two digits" in refusal(doubtful)


def test_one_cause_is_said_once():
    said = refusal(f"{KEYS},mwh\n" + "".join(f"{HOUR[:-2]}{n},x\n" for n in range(1, 7)))
    assert (said.count("expected"), "also in rows 3, 4, 5, 6, 7" in said) == (1, True)


def test_an_old_workbook_gives_what_a_new_one_does():
    lines = [
        ["Medición"],
        [*KEYS.split(","), "mwh"],
        ["SLP-1/2017", 1, (date(2020, 4, 4), "DD/MM/YYYY"), 12, 0.1 + 0.2],
    ]
    assert (
        rows(old_workbook(lines)) == rows(workbook(Datos=lines)) == [(*HOUR.split(","), "0.3", "0")]
    )
    assert "damaged" in refusal(old_workbook(lines)[:1500])


def test_a_web_pages_heading_is_its_title():
    head, line = ("".join(f"<td>{n}" for n in each.split(",")) for each in (KEYS, HOUR))
    page = (
        f"<html><style>td {{}}</style><h1>En kWh</h1><table><tr>{head}<th>Energ&iacute;a<tr>{line}"
    )
    assert mwh(f"{page}<td><b>61</b>250</table>") == ["61.25"]
    assert "cut short" in refusal(f"{page}<td>61")


INEGI = "Índice nacional de precios productor"
BLS = "PCU333611333611"


@pytest.mark.parametrize(
    ("content", "series"),
    [
        (
            f"Periodos,{INEGI} con petróleo,{INEGI} sin petróleo y con servicios\n"
            "2020/01,7,101.25\n2020/02 p/,7,101.5\n2020/03,N/D,N/D\n\nNotas:\np/ Cifras "
            "preliminares\n",
            "INPP",
        ),
        (
            f"series_id\tyear\tperiod\tvalue\tfootnote_codes\n{BLS}\t2020\tM01\t101.25\t\n"
            f"{BLS}\t2020\tM02\t101.5\tP\n{BLS}\t2020\tM13\t7\t\nWPU00000000\t2020\tM01\t7\t\n",
            "US_PPI",
        ),
        (
            workbook(
                BLS=[
                    ["Series Id:", BLS],
                    ["Year", "Jan", "Feb", "Mar", "Annual"],
                    [2020, 101.25, "101.5(P)", None, 7],
                    ["P : Preliminary."],
                ]
            ),
            "US_PPI",
        ),
    ],
)
def test_the_publishers_downloads(content, series):
    assert rows(content) == [
        (series, "2020-01-01", "101.25", "false"),
        (series, "2020-02-01", "101.5", "true"),
    ]


def test_another_series_of_theirs_is_refused():
    assert "US_PPI is" in refusal("Series ID,Year,Period,Value\nWPU00000000,2020,M01,7\n")
    assert "changes" in refusal(f"12-Month Percent Change\nSeries Id:,{BLS}\nYear,Jan\n2020,1.3\n")
    for other in (
        "con petróleo",
        "sin petróleo y sin servicios",
        "sin petróleo. Actividades primarias",
    ):
        assert "without oil" in refusal(f"Título,{INEGI} {other}\nFecha,1\nEne 2020,7\n")
