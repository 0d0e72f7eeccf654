from datetime import date
from io import BytesIO

import pytest

from camara.core.calendar import Month, Span
from camara.core.errors import Faults, InputError, SetupError, UnavailableError
from camara.integrations.market_data import Service, fetch_prices
from camara.integrations.tables import read_tables
from tests.support.data_services import WEB_PAGE, Canned, message

WEEK = Span(date(2017, 6, 1), date(2017, 6, 8))


def fetched(cenace, nodes=("07APD-230",), days=WEEK):
    return list(fetch_prices(Service(cenace.url, attempts=1), "BCA", "MTR", nodes, days))


def reply(node="07APD-230", day="2017-06-01", **changes):
    results = [{"clv_nodo": node, "Valores": [{"fecha": day, "hora": "1", "pml": "1"}]}]
    return Canned(200, {"proceso": "MTR", "sistema": "BCA", "Resultados": results, **changes})


def test_a_reply_says_what_was_asked_and_loads_as_prices(cenace):
    (got,) = fetched(cenace)
    faults = Faults()
    tables = read_tables(got.name, BytesIO(got.content), faults)
    rows = [row for table in tables for _, row in table.rows]
    faults.raise_if_any()
    assert got.name == "CENACE BCA MTR 2017-06-01 to 2017-06-07"
    assert cenace.paths == ["/BCA/MTR/07APD-230/2017/06/01/2017/06/07/JSON"]
    assert rows == [
        ("MTR", "07APD-230", "2017-06-01", "1", "512.3"),
        ("MTR", "07APD-230", "2017-06-01", "2", "-4.05"),
    ]


def test_a_month_of_many_nodes_comes_in_pages_with_each_price_once(cenace):
    nodes, june = [f"07N{count:02}-115" for count in range(21)], Month(2017, 6).days
    for node in nodes:
        for day in june:
            cenace.publish("BCA", "MTR", node, day, ["1"])
    replies = fetched(cenace, [*nodes, nodes[0].lower()], june)
    assert len({each.name for each in replies}) == 10
    assert sum(each.content.count(b'"hora"') for each in replies) == 21 * 30
    assert cenace.paths[-1] == "/BCA/MTR/07N20-115/2017/06/29/2017/06/30/JSON"


def test_an_unpublished_week_does_not_stop_the_weeks_after_it(cenace):
    replies = fetched(cenace, days=Span(date(2017, 5, 25), date(2017, 6, 2)))
    assert [each.name for each in replies] == ["CENACE BCA MTR 2017-06-01 to 2017-06-01"]


def test_no_days_or_no_nodes_ask_for_nothing(cenace):
    assert fetched(cenace, nodes=[]) == fetched(cenace, days=Span(WEEK.end, WEEK.start)) == []
    assert cenace.requests == []


@pytest.mark.parametrize(
    "answer",
    [
        Canned(204),
        reply(Resultados=[]),
        reply(Resultados=[{"clv_nodo": "07APD-230", "Valores": []}]),
        Canned(200, {"status": "ZERO RESULTS"}),
        Canned(200, {"status": "NO_DATA", "Resultados": None}),
        message("No se encontraron datos para el periodo", 200),
        message("La información aún no ha sido publicada"),
    ],
)
def test_prices_not_yet_published_are_no_error(cenace, answer):
    cenace.script.append(answer)
    assert fetched(cenace) == []


@pytest.mark.parametrize(
    ("answer", "error", "cause"),
    [
        (message("No se encontró el recurso", 404), SetupError, "status 404"),
        (message("Nodo inválido"), UnavailableError, "400 and said 'Nodo inválido'"),
        (message("Ocurrió un error", 200), UnavailableError, "200 and said 'Ocurrió un error'"),
        (message("No hay datos: falla", 500), UnavailableError, "status 500"),
        (reply(status="ERROR"), UnavailableError, "said 'ERROR'"),
        (WEB_PAGE, UnavailableError, "a web page"),
        (Canned(200, reply().content[:-9]), UnavailableError, "cut short"),
        (Canned(200), UnavailableError, "not a JSON object"),
        (Canned(200, b"[" * 100_000), UnavailableError, "not a JSON object"),
        (Canned(200, {"hola": 1}), UnavailableError, "not in this service's form"),
        (reply(Resultados="ninguno"), UnavailableError, "not a list of objects"),
        (reply(node="07MEP-230"), UnavailableError, "node '07MEP-230'"),
        (reply(day="2017-06-08"), UnavailableError, "day '2017-06-08'"),
        (reply(proceso="MDA"), UnavailableError, "market 'MDA'"),
        (reply(sistema="SIN"), UnavailableError, "system 'SIN'"),
    ],
)
def test_a_failure_names_the_page_and_the_cause(cenace, answer, error, cause):
    cenace.script.append(answer)
    with pytest.raises(error, match=f"^CENACE BCA MTR 2017-06-01 to 2017-06-07: .*{cause}"):
        fetched(cenace)


@pytest.mark.parametrize("node", ["..", "A/B", "A,B", "A?B", "A#B", "A%2FB", "A B", ""])
def test_a_node_that_would_alter_the_path_is_refused_before_any_request(cenace, node):
    with pytest.raises(InputError, match="not a node's key"):
        fetched(cenace, ["07APD-230", node])
    assert cenace.requests == []


@pytest.mark.parametrize(("system", "market"), [("BCA/..", "MTR"), ("BCA", "mtr/")])
def test_an_unknown_system_or_market_is_refused(cenace, system, market):
    with pytest.raises(InputError, match="is not a"):
        fetch_prices(Service(cenace.url), system, market, ["07APD-230"], WEEK)
