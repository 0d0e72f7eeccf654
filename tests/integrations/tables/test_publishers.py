import json

import pytest

from tests.integrations.tables.reading import refusal, rows, tables
from tests.support.shared import shared

PML = (
    "Hora,Clave del nodo,Precio marginal local ($/MWh),Componente de energia ($/MWh),"
    "Componente de perdidas ($/MWh),Componente de congestion ($/MWh)"
)
ROW = "1,01ABC-85,1500,1490,10.5,-.5"
DAY = "Fecha: 12/Junio/2017"
PRICE = ("01ABC-85", "2017-06-12", "1", "1500")


def pml_reply(**changes):
    values = [{"fecha": "2017-06-12", "hora": "1", "pml": "1500.00"} | changes]
    return json.dumps(
        {"proceso": "MDA", "Resultados": [{"clv_nodo": "01ABC-85", "Valores": values}]}
    )


def sie_reply(**values):
    series = [
        {"idSerie": name, "datos": [{"fecha": "12/06/2017", "dato": value}]}
        for name, value in values.items()
    ]
    return json.dumps({"bmx": {"series": series}})


@pytest.mark.parametrize(
    ("text", "market"),
    [
        (f"Fecha,{PML}\n12/06/2017,{ROW}\n", "MTR"),
        (f"Precios marginales locales del MDA \n{DAY}\n{PML}\n{ROW}\n", "MDA"),
        (f"Precios del MTR (Calculo ExPost),,,,,\n{DAY},,,,,\n{PML}\n{ROW}\n", "MTR"),
        (f'"Mercado del Día en Adelanto"\n\nFecha,{PML}\n2017-06-12,{ROW}\n', "MDA"),
        (f"Fecha:,12/jun./2017\n{PML.replace(',', ', ')},\n{ROW},,\n", "MTR"),
        (f"{DAY}\n{PML}\n{ROW},0,1\n", "MTR"),
        (f"{DAY},,,,,,visto\n{PML},Notas\n{ROW},visto\n", "MTR"),
        (pml_reply(), "MDA"),
        (pml_reply(hora=1, pml=1500.0), "MDA"),
    ],
)
def test_each_shape_of_cenaces_prices_gives_the_same_row(text, market):
    assert rows(text) == [(market, *PRICE)]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"{PML}\n{ROW}\n", "nearest is prices, but the header lacks date"),
        (f"creado el 19/Junio/2017\n{PML}\n{ROW}\n", "lacks date"),
        (f"Fecha: Junio 2017\n{PML}\n{ROW}\n", "expected one day"),
        (f"{DAY}\nFecha: 13/Junio/2017\n{PML}\n{ROW}\n", "more than one date"),
        (f"MDA y MTR\n{DAY}\n{PML}\n{ROW}\n", "both MDA and MTR"),
        (f"MDA\n{DAY}\nMercado,{PML}\nMTR,{ROW}\n", "expected MDA, as the title says"),
        (f"{DAY}\n{PML}\n{ROW}\nFecha: 13/Junio/2017\n{PML}\n{ROW}\n", "row 4"),
        (f"{DAY}\n{PML}\n{ROW.replace('1500', '1,500')}\n", "7 cells"),
        (f"{DAY}\n{PML}\n1,01ABC-85,15", "cut short"),
        (f"{DAY}\nHora,Zona de Carga,Precio Zonal ($/MWh)\n1,LEON,5\n", "nodos distribuidos"),
        (f"Precios en nodos distribuidos\n{DAY}\nHora,Nodo,Precio\n", "nodos distribuidos"),
        ("Precios de Servicios Conexos del MDA\nHora,Zona,Precio\n", "servicios conexos"),
        ('{"Resultados": [{"zona_carga": "LEON"}]}', "nodos distribuidos"),
        ('{"Resultados": [{"clv_zona_reserva": "1"}]}', "servicios conexos"),
        (pml_reply(pml=None), "row 1, column pml, value 'null'"),
        (pml_reply().replace("proceso", "x"), "column proceso"),
        (pml_reply().replace("Valores", "x"), "'Valores' to be a list"),
        (pml_reply().replace('"hora"', '"pml"'), "repeats the key 'pml'"),
        (pml_reply()[:-5], "cut short"),
        ('{"Message": "Sin datos"}', "reports a failure and holds no data: Sin datos"),
        ('{"error": {"mensaje": "Límite superado"}}', "Límite superado"),
        ('{"colour": "red"}', "no reply of CENACE's"),
        ("[" * 5000, "nested at most"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_doubtful_or_different_report_is_refused(text, reason):
    assert reason in refusal(text)


def test_banxicos_export_gives_our_series_and_leaves_the_others():
    text = (
        '"Banco de México"\n\n"Título","Para pagos","FIX","Valor de UDIS"\n'
        '"Periodicidad","Diaria","Diaria","Diaria"\n"Fecha","SF60653","SF43718","SP68257"\n'
        "11/06/2017,18.2,N/E,5.750000\n12/06/2017,18.3,18.1939,5.751\n"
    )
    assert tables(text.encode("cp1252"))[0][2] == [
        (6, ("UDI", "2017-06-11", "5.75", "false")),
        (7, ("FIX", "2017-06-12", "18.1939", "false")),
        (7, ("UDI", "2017-06-12", "5.751", "false")),
    ]


def test_banxicos_reply_gives_our_series_and_leaves_the_others():
    reply = sie_reply(SF60653="18.3", SF43783="7.1500", SF43718="N/E")
    assert rows(reply) == [("TIIE28", "2017-06-12", "7.15", "false")]


def test_a_series_with_nothing_in_the_range_gives_no_rows():
    assert rows('{"bmx": {"series": [{"idSerie": "SF43718", "titulo": "FIX"}]}}') == []


@pytest.mark.parametrize("text", ["Fecha,SF60653\n12/06/2017,18.3\n", sie_reply(SF60653="18.3")])
def test_the_rate_by_settlement_date_is_not_the_fix(text):
    assert [row[0] for row in rows(text)] == ["SF60653"]


def test_the_series_ids_can_be_chosen():
    found = rows(sie_reply(SP9="1,234.5"), series_ids={"SP9": "INPP"})
    assert found == [("INPP", "2017-06-01", "1234.5", "false")]


@pytest.mark.parametrize(
    ("pattern", "count", "first"),
    [
        ("prices/5_03-01*", 3, ("MDA", "07BLE-115", "2017-01-04", "1", "1535.02")),
        ("prices/5_19-06*", 696, ("MDA", "07ASJ-115", "2017-06-20", "1", "1780.16")),
        ("prices/*MTR_Expost*", 696, ("MTR", "07ASJ-115", "2017-06-12", "1", "1985.98")),
        ("banxico/*date_range.json", 2, ("FIX", "2020-11-26", "20.0467", "false")),
        ("banxico/*latest.json", 1, ("FIX", "2020-11-27", "20.0777", "false")),
    ],
)
def test_published_files_are_read(pattern, count, first):
    [path] = shared("samples").glob(pattern)
    found = rows(path.read_bytes())
    assert (len(found), found[0]) == (count, first)


def test_the_consumer_price_index_is_loaded_as_the_inpp_only_on_request():
    content = shared("samples/banxico/Consulta_Banxico_excerpt.csv").read_bytes()
    as_published = rows(content)
    assert as_published[0] == ("SP1", "1969-01-01", "0.015434127", "false")
    assert len(as_published) == 2 + 3 * 16
    found = rows(content, series_ids={"SP1": "INPP"})
    assert (len(found), found[-1]) == (5, ("INPP", "2016-02-01", "119.505", "false"))


def test_every_row_of_the_baja_book_is_read():
    for path in shared("books/baja/input").iterdir():
        content = path.read_bytes()
        assert len(rows(content)) == len(content.splitlines()) - 1
