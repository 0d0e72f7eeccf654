import socket
import time

import httpx
import pytest

from camara.sandbox.pac import serve


def post(url, **request):
    return httpx.post(url, trust_env=False, **request)


def test_requests_that_make_no_sense_are_answered_and_nothing_is_logged(pac, capfd):
    with serve(pac) as url:
        assert post(f"{url}/elsewhere").status_code == 404
        assert post(f"{url}/cfdi33/stamp/v4").status_code == 401
        assert "AU2000" in post(f"{url}/v2/security/authenticate", content=b"{").json()["message"]
        broken = post(f"{url}/servicios/soap/stamp", content=b"<", headers={"SOAPAction": "stamp"})
    assert (broken.status_code, "faultstring" in broken.text) == (500, True)
    assert capfd.readouterr() == ("", "")


def test_faults_are_kept_in_the_folder_and_wait_for_a_request_that_they_fit(pac, issuer):
    issuer.new_pac(pac.store.folder).fail_next("too early", "down")
    pac.stamp(issuer.seal())
    with serve(pac) as url:
        assert [post(f"{url}/cfdi33/stamp/v4").status_code for _ in range(2)] == [503, 401]
    assert pac.store.take_fault(["too early"]) == "too early"


def test_the_server_stops_at_once_even_with_a_silent_client(pac):
    with serve(pac) as url:
        address = ("127.0.0.1", httpx.URL(url).port)
        silent = socket.create_connection(address)
        post(f"{url}/elsewhere")
        started = time.monotonic()
    with silent:
        assert silent.recv(1) == b""
    assert time.monotonic() - started < 5
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(address)
