from xml.sax.saxutils import escape

import pytest

from camara.core.errors import SetupError, UnavailableError
from camara.integrations.pac import PacRefusedError, TryLaterError
from camara.sandbox.pac import finkok
from camara.sandbox.pac.wire import Reply, soap_fault
from tests.sandbox.pac.issuer import AT, OTHER_UUID, uuid_of


@pytest.fixture
def provider():
    return "finkok"


def result(operation, fields):
    body = (
        f"<Envelope><Body><R><{operation}Result>{fields}</{operation}Result></R></Body></Envelope>"
    )
    return Reply(200, "text/xml", body.encode())


def incident(code):
    return f"<Incidencias><Incidencia><CodigoError>{code}</CodigoError></Incidencia></Incidencias>"


def folio(code, progress=""):
    fields = f"<EstatusUUID>{code}</EstatusUUID><EstatusCancelacion>{progress}</EstatusCancelacion>"
    return f"<Folios><Folio><UUID>{OTHER_UUID}</UUID>{fields}</Folio></Folios><Acuse>{code}</Acuse>"


def test_a_stamp_is_recovered_even_after_72_hours(pac, sandbox, issuer):
    sandbox.fail_next("lose reply", "expired")
    assert uuid_of(pac.stamp(issuer.seal())) == sandbox.stamps()[0].uuid


@pytest.mark.parametrize("doubt", [soap_fault("busy"), result("stamped", incident("401"))])
def test_there_is_no_refusal_while_an_earlier_stamp_is_possible(
    pac, sandbox, issuer, script, doubt
):
    sandbox.fail_next(*["expired"] * 3)
    script(finkok.stamped, *[doubt] * 3)
    with pytest.raises(UnavailableError):
        pac.stamp(issuer.seal())


def test_a_stamp_that_cannot_be_fetched_yet_is_asked_for_again(pac, sandbox, issuer, script, waits):
    stamped = sandbox.stamp(issuer.seal())
    script(finkok.stamped, result("stamped", incident("603")))
    assert (pac.stamp(issuer.seal()), waits) == (stamped, [1])


def test_a_stamp_that_comes_with_an_incident_is_taken(pac, sandbox, issuer, script):
    stamped = sandbox.stamp(issuer.seal())
    script(finkok.stamp, result("stamp", f"<xml>{escape(stamped.decode())}</xml>{incident(307)}"))
    lookups = script(finkok.stamped)
    assert (pac.stamp(issuer.seal()), lookups) == (stamped, [])


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("718", SetupError),
        ("709", UnavailableError),
        ("CFDI40999", PacRefusedError),
        ("CRP20261", PacRefusedError),
    ],
)
def test_a_code_is_a_refusal_unless_it_is_the_accounts_or_passing(pac, issuer, script, code, error):
    script(finkok.stamp, *[result("stamp", incident(code))] * 3)
    with pytest.raises(error, match=code):
        pac.stamp(issuer.seal())


@pytest.mark.parametrize(
    "fields",
    [
        folio(201, "Petición realizada"),
        folio(202, "En proceso"),
        "<CodEstatus>798 Ya existe una solicitud</CodEstatus>",
        "<CodEstatus>Already Cancelled</CodEstatus>",
    ],
)
def test_a_request_that_the_sat_has_is_sent_once_and_gives_a_receipt(pac, issuer, script, fields):
    requests = script(finkok.cancel, result("cancel_signature", fields))
    assert pac.cancel(OTHER_UUID, issuer.csd, "02", None, AT)
    assert len(requests) == 1


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        (folio("no_cancelable"), PacRefusedError, "no_cancelable"),
        (f"<CodEstatus>UUID: {OTHER_UUID} No Encontrado</CodEstatus>", TryLaterError, "205"),
    ],
)
def test_failures_given_in_words_are_understood(pac, issuer, script, fields, error, message):
    script(finkok.cancel, result("cancel_signature", fields))
    with pytest.raises(error, match=message):
        pac.cancel(OTHER_UUID, issuer.csd, "02", None, AT)
