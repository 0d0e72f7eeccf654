"""The SAT's status query, answered from the PAC's own records."""

import re
from decimal import Decimal

from lxml.builder import ElementMaker

from camara.sandbox.pac.pac import SandboxPac
from camara.sandbox.pac.wire import Reply, Request, soap_arguments, soap_result

_SERVICE = "http://tempuri.org/"
_DATA = "http://schemas.datacontract.org/2004/07/Sat.Cfdi.Negocio.ConsultaCfdi.Servicio"
_RFC = r"(?:[^&]|&amp;)+"
_EXPRESSION = re.compile(rf"\?re=({_RFC})&rr=({_RFC})&tt=([0-9]+(?:\.[0-9]+)?)&id=([\w-]+)")

_PROGRESS = {
    "valid": "",
    "pending": "En proceso",
    "rejected": "Solicitud rechazada",
    "cancelled": "Cancelado sin aceptación",
}

_data = ElementMaker(namespace=_DATA, nsmap={"a": _DATA})


def status(pac: SandboxPac, request: Request) -> Reply:
    expression = soap_arguments(request, _SERVICE, "Consulta").get("expresionImpresa", "")
    asked = _EXPRESSION.fullmatch(expression)
    if not asked or request.fault == "not understood":
        return _answer("N - 601: La expresión impresa no es válida.", "No Encontrado")
    issuer, receiver, total, uuid = (part.replace("&amp;", "&") for part in asked.groups())
    record = pac.store.read(uuid)
    known = record and (record.issuer, record.receiver, Decimal(record.total))
    if record is None or known != (issuer, receiver, Decimal(total)):
        return _answer("N - 602: Comprobante no encontrado.", "No Encontrado")
    state = "Cancelado" if record.state == "cancelled" else "Vigente"
    return _answer("S - Comprobante obtenido satisfactoriamente.", state, _PROGRESS[record.state])


def _answer(code: str, state: str, progress: str = "") -> Reply:
    fields = _data.CodigoEstatus(code), _data.Estado(state), _data.EstatusCancelacion(progress)
    return soap_result(_SERVICE, "Consulta", *fields)
