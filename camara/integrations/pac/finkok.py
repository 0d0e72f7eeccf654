"""Finkok's SOAP service: `stamp`, `stamped` and `cancel_signature`."""

from base64 import b64encode
from datetime import datetime

from lxml import etree

from camara.core.errors import CamaraError, SetupError
from camara.core.messages import say
from camara.integrations.cfdi import Csd
from camara.integrations.http.values import TransientError
from camara.integrations.pac import verdicts
from camara.integrations.pac.cancellation import signed_request
from camara.integrations.pac.channel import Channel
from camara.integrations.pac.soap import call, text_of
from camara.integrations.pac.values import Motive, PacRefusedError
from camara.integrations.xml import Element

_NEVER_STAMPED = "603"
_EMPTY_CFDI = b'<cfdi:Comprobante xmlns:cfdi="http://www.sat.gob.mx/cfd/4" Version="4.0"/>'


class Finkok:
    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def check_login(self) -> None:
        """There is no call that only logs in, so ask for the earlier stamp of an empty document."""

        def ask() -> None:
            failure = _failure(_incidents(self._call("stamp", "stamped", _EMPTY_CFDI)))
            if not isinstance(failure, PacRefusedError):
                raise failure

        self._channel.insist(ask, attempts=1)

    def stamp(self, xml: bytes) -> bytes:
        seal = verdicts.seal_of(xml)
        return self._channel.insist(lambda: self._stamp(xml, seal))

    def cancel(
        self, uuid: str, csd: Csd, motive: Motive, replacement: str | None, at: datetime
    ) -> bytes:
        request = signed_request(uuid, csd, motive, replacement, at)
        return self._channel.insist(lambda: self._cancel(request, uuid), attempts=1)

    def _stamp(self, xml: bytes, seal: str) -> bytes:
        result = self._call("stamp", "stamp", xml)
        # A stamp can come with incidents, so the document decides and not they.
        if document := text_of(result, "xml"):
            return verdicts.our_document(document, seal)
        incidents = _incidents(result)
        failure = _failure(incidents)
        known = verdicts.ALREADY_STAMPED in incidents
        if not known and not isinstance(failure, PacRefusedError):
            raise failure
        # What is refused now may have been stamped days ago, with the reply lost.
        earlier = self._call("stamp", "stamped", xml)
        if document := text_of(earlier, "xml"):
            return verdicts.our_document(document, seal)
        if known:
            raise TransientError(say("the CFDI is stamped, but its stamp cannot be fetched yet"))
        again = _incidents(earlier)
        # A document too broken to look up gets the same refusal from both operations.
        if _NEVER_STAMPED in again or (again.keys() == incidents.keys() and "401" not in again):
            raise failure
        raise TransientError(say("{!t}; whether it was stamped earlier is not known", failure))

    def _cancel(self, request: bytes, uuid: str) -> bytes:
        # With `store_pending`, Finkok would keep a failed request and send it when it chose.
        result = self._call("cancel", "cancel_signature", request, store_pending="false")
        said = text_of(result, "CodEstatus")
        code, progress = verdicts.leading_code(said), ""
        for folio in result.iterfind("{*}Folios/{*}Folio"):
            if text_of(folio, "UUID").upper() == uuid.upper():
                code, progress = text_of(folio, "EstatusUUID"), text_of(folio, "EstatusCancelacion")
        # This service gives three of its answers in words, with no code.
        if code in verdicts.RECEIVED or "already cancelled" in f"{said} {progress}".lower():
            return text_of(result, "Acuse").encode() or etree.tostring(result)
        if "invalid username" in said.lower():
            raise SetupError("the account cannot cancel: {}", said)
        if said.lower().endswith("no encontrado"):
            code = "205"
        raise verdicts.cancel_failure(code, said or f"{code} {progress}".strip())

    def _call(self, service: str, operation: str, xml: bytes, **more: str) -> Element:
        account = self._channel.account
        arguments = {
            "xml": b64encode(xml).decode(),
            "username": account.username,
            "password": account.password,
            **more,
        }
        name = etree.QName(f"http://facturacion.finkok.com/{service}", operation)
        return call(self._channel, f"/servicios/soap/{service}", operation, name, arguments)


def _incidents(result: Element) -> dict[str, str]:
    return {
        text_of(each, "CodigoError"): " ".join(
            text_of(each, name) for name in ("CodigoError", "MensajeIncidencia", "ExtraInfo")
        ).strip()
        for each in result.iterfind("{*}Incidencias/{*}Incidencia")
    }


def _failure(incidents: dict[str, str]) -> CamaraError | TransientError:
    return verdicts.stamp_failure(next(iter(incidents), ""), "; ".join(incidents.values()))
