from datetime import date
from io import BytesIO

import pytest

from camara.core.calendar import Month, Span
from camara.core.errors import Faults, SetupError, UnavailableError
from camara.integrations.market_data import Service, fetch_series
from camara.integrations.tables import read_tables
from tests.support.data_services import WEB_PAGE, Canned, throttled

JUNE = Month(2017, 6).days


@pytest.fixture
def fetched(banxico, waits):
    def fetch(ids=("SF43718",), days=JUNE, token=banxico.token):
        return list(fetch_series(Service(banxico.url, token=token, sleep=waits.append), ids, days))

    return fetch


def reply(series_id, day):
    series = {"idSerie": series_id, "datos": [{"fecha": day, "dato": "1"}]}
    return Canned(200, {"bmx": {"series": [series]}})


def test_a_reply_loads_as_indices_though_one_series_has_nothing_yet(banxico, fetched):
    (got,) = fetched(["SF43718", "SP68257"])
    faults = Faults()
    tables = read_tables(got.name, BytesIO(got.content), faults)
    rows = [row[:3] for table in tables for _, row in table.rows]
    faults.raise_if_any()
    assert rows == [("FIX", "2017-06-01", "18.5941")]
    assert got.name == "Banxico SF43718, SP68257 2017-06-01 to 2017-06-30"
    assert banxico.paths == ["/series/SF43718,SP68257/datos/2017-06-01/2017-06-30"]


def test_series_are_asked_for_twenty_at_a_time(banxico, fetched):
    ids = [f"SF{count}" for count in range(1, 22)]
    for each in ids:
        banxico.publish(each, JUNE.start, "1")
    assert [each.content.count(b"idSerie") for each in fetched(ids)] == [20, 1]


def test_series_with_no_values_yet_are_no_error(banxico, fetched):
    banxico.publish("SP68257", date(2017, 6, 3), "N/E")
    assert fetched(["SP68257", "SF43783"]) == []


def test_a_monthly_value_may_be_dated_before_a_range_that_starts_in_its_month(banxico, fetched):
    banxico.script.append(reply("SF43718", "01/06/2017"))
    assert len(fetched(days=Span(date(2017, 6, 15), JUNE.end))) == 1


def test_throttling_is_waited_out(banxico, fetched, waits):
    banxico.script.append(throttled(300))
    assert len(fetched()) == 1
    assert waits == [301]


def test_throttling_too_long_to_wait_for_says_when_to_try_again(banxico, fetched, waits):
    banxico.script.append(throttled(3570))
    with pytest.raises(UnavailableError, match="is used up: try again in 60 minutes"):
        fetched()
    assert waits == []


def test_throttling_that_never_lifts_ends_with_the_attempts(banxico, fetched, waits):
    banxico.script += [throttled(9)] * 4
    with pytest.raises(UnavailableError, match=r"try again in 1 minute$"):
        fetched()
    assert waits == [10, 10, 10]


@pytest.mark.parametrize(
    ("token", "cause"),
    [(None, "needs a token"), ("abc\ndef", "stray character"), ("abc123", "token was refused")],
)
def test_a_bad_token_is_a_fault_of_the_settings(fetched, waits, token, cause):
    with pytest.raises(SetupError, match=cause):
        fetched(token=token)
    assert waits == []


def test_the_token_goes_in_a_header_and_is_never_shown(banxico, fetched):
    banxico.script.append(Canned(400, {"error": {"mensaje": f"Falla con {banxico.token}"}}))
    with pytest.raises(UnavailableError, match=r"said 'Falla con \*\*\*'"):
        fetched()
    assert banxico.requests[0].headers["bmx-token"] == banxico.token
    assert banxico.token not in repr(Service(banxico.url, token=banxico.token))


def test_the_token_is_not_sent_unencrypted_beyond_this_machine(banxico, monkeypatch):
    monkeypatch.setattr("camara.integrations.http.transport._is_loopback", lambda _: False)
    with pytest.raises(SetupError, match="https://"):
        list(fetch_series(Service(banxico.url, token=banxico.token), ["SF43718"], JUNE))
    assert banxico.requests == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (reply("SF60653", "01/06/2017"), "series 'SF60653'"),
        (reply("SF43718", "01/07/2017"), "day '01/07/2017'"),
        (reply("SF43718", "06/30/2017"), "day '06/30/2017'"),
        (Canned(200, {"bmx": "nada"}), "not a list of objects"),
        (Canned(200, {"error": "Falla interna"}), "said 'Falla interna'"),
        (WEB_PAGE, "a web page"),
    ],
)
def test_a_reply_that_is_not_what_was_asked_is_a_failure(banxico, fetched, answer, cause):
    banxico.script.append(answer)
    with pytest.raises(UnavailableError, match=cause):
        fetched()


def test_an_unknown_series_is_not_taken_for_an_unpublished_one(fetched):
    with pytest.raises(UnavailableError, match="lacks SF1: check the id"):
        fetched(["SF43718", "SF1"])
    with pytest.raises(SetupError, match="status 404"):
        fetched(["SF1"])


def test_an_id_that_would_alter_the_path_is_refused(banxico, fetched):
    with pytest.raises(SetupError, match="not the id of a Banxico series"):
        fetched(["SF43718/.."])
    assert banxico.requests == []
