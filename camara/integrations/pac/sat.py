"""The SAT's public status query, ConsultaCFDIService."""

from contextlib import closing
from decimal import Decimal
from typing import Literal

from lxml import etree

from camara.core.errors import InputError, SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations.pac.channel import Channel
from camara.integrations.pac.soap import call, text_of
from camara.integrations.pac.values import PacAccount
from camara.integrations.pac.verdicts import UUID

# A CFDI that is being cancelled, or whose cancellation was rejected, is still valid.
SatStatus = Literal[
    "valid", "being cancelled", "cancellation rejected", "cancelled", "not found", "not understood"
]

_ACTION = "http://tempuri.org/IConsultaCFDIService/Consulta"
_OPERATION = etree.QName("http://tempuri.org/", "Consulta")
_STATES: dict[str, SatStatus] = {
    "vigente": "valid",
    "cancelado": "cancelled",
    "no encontrado": "not found",
}
_OF_VALID: dict[str, SatStatus] = {
    "en proceso": "being cancelled",
    "solicitud rechazada": "cancellation rejected",
}


def sat_status(
    url: str,
    uuid: str,
    issuer_rfc: str,
    receiver_rfc: str,
    total: Decimal,
    timeout_seconds: float = 15,
) -> SatStatus:
    """Asks once: a payment run asks about many, and must not wait long for a SAT that is down."""
    if not UUID.fullmatch(uuid):
        raise InputError("{!r} is not a UUID", uuid)
    # The expression is that of the QR code, where an RFC's own ampersand is written as an entity.
    issuer, receiver = (rfc.replace("&", "&amp;") for rfc in (issuer_rfc, receiver_rfc))
    expression = f"?re={issuer}&rr={receiver}&tt={total:f}&id={uuid.upper()}"
    nobody = PacAccount(url, "", "", timeout_seconds, attempts=1)
    with closing(Channel(say("the SAT's status service"), nobody)) as channel:
        return channel.insist(lambda: _ask(channel, expression))


def _ask(channel: Channel, expression: str) -> SatStatus:
    try:
        result = call(channel, "", _ACTION, _OPERATION, {"expresionImpresa": expression})
    except SetupError as error:
        # The service has no account, so a page that is missing or forbidden is its own trouble.
        raise UnavailableError(str(error)) from None
    code, state = text_of(result, "CodigoEstatus"), text_of(result, "Estado")
    # 601 says that the question was not understood, whatever state comes with it.
    if "601" in code:
        return "not understood"
    if state.lower() not in _STATES:
        raise UnavailableError("the answer gives no status: {} {}", code, state)
    status, progress = _STATES[state.lower()], text_of(result, "EstatusCancelacion").lower()
    return _OF_VALID.get(progress, status) if status == "valid" else status
