"""The PAC as Finkok's SOAP service."""

from base64 import b64decode

from lxml.builder import ElementMaker

from camara.integrations.xml import Element
from camara.sandbox.pac.amounts import require
from camara.sandbox.pac.pac import SandboxPac
from camara.sandbox.pac.values import Record, RejectedError
from camara.sandbox.pac.wire import Reply, Request, soap_arguments, soap_result

_STAMP = "http://facturacion.finkok.com/stamp"
_CANCEL = "http://facturacion.finkok.com/cancel"
_VIEWS = "apps.services.soap.core.views"
_PROGRESS = {"cancelled": "Cancelado sin aceptación", "pending": "En proceso"}

# Finkok answers these itself, with no folio and no receipt.
_IN_WORDS = {
    ("202", "pending"): "798 Ya existe una solicitud de cancelación en proceso",
    ("202", "cancelled"): "Already Cancelled",
    ("799", None): "799 Se excedieron las peticiones de cancelación de este comprobante",
}

_view = ElementMaker(namespace=_VIEWS, nsmap={"s0": _VIEWS})


def stamp(pac: SandboxPac, request: Request) -> Reply:
    try:
        record, repeated = pac.certify(_document(pac, request, _STAMP, "stamp"), request.fault)
        # Finkok may or may not send the earlier stamp with this. Leaving it out is the harder case.
        require(not repeated, "307", "El CFDI contiene un timbre previo")
    except RejectedError as error:
        return soap_result(_STAMP, "stamp", *_incident(error))
    return soap_result(_STAMP, "stamp", *_stamped(record))


def stamped(pac: SandboxPac, request: Request) -> Reply:
    try:
        record = pac.earlier_stamp(_document(pac, request, _STAMP, "stamped"))
    except RejectedError as error:
        return soap_result(_STAMP, "stamped", *_incident(error))
    return soap_result(_STAMP, "stamped", *_stamped(record))


def cancel(pac: SandboxPac, request: Request) -> Reply:
    operation = "cancel_signature"
    try:
        outcome = pac.cancel(_document(pac, request, _CANCEL, operation), request.fault)
    except RejectedError as error:
        said = "Invalid Username or Password" if error.code == "300" else str(error)
        return soap_result(_CANCEL, operation, _view.CodEstatus(said))
    if said := _IN_WORDS.get((outcome.code, outcome.state), ""):
        return soap_result(_CANCEL, operation, _view.CodEstatus(said))
    folio = _view.Folio(
        _view.UUID(outcome.uuid),
        _view.EstatusUUID(outcome.code),
        _view.EstatusCancelacion(_PROGRESS.get(outcome.state or "", "")),
    )
    return soap_result(_CANCEL, operation, _view.Folios(folio), _view.Acuse(outcome.receipt))


def _document(pac: SandboxPac, request: Request, namespace: str, operation: str) -> bytes:
    arguments = soap_arguments(request, namespace, operation)
    known = (arguments.get("username"), arguments.get("password")) == (pac.username, pac.password)
    require(known, "300", "El usuario o contraseña son inválidos")
    try:
        return b64decode(arguments.get("xml", ""))
    except ValueError:
        raise RejectedError("705", "El XML no viene en base64") from None


def _stamped(record: Record) -> list[Element]:
    return [
        _view("xml", record.xml),
        _view.UUID(record.uuid),
        _view.CodEstatus("Comprobante timbrado satisfactoriamente"),
        _view.Incidencias(),
    ]


def _incident(error: RejectedError) -> list[Element]:
    incident = _view.Incidencia(
        _view.CodigoError(error.code), _view.MensajeIncidencia(error.reason)
    )
    return [_view("xml"), _view.Incidencias(incident)]
