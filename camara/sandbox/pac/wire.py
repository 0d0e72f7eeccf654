"""A request and a reply as the protocols see them, and the SOAP envelope that two of them use."""

from dataclasses import dataclass
from email.message import Message

from lxml import etree
from lxml.builder import ElementMaker

from camara.core.errors import InputError
from camara.integrations.xml import Element, parse_xml
from camara.sandbox.pac.values import Fault

_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"
_soap = ElementMaker(namespace=_ENVELOPE, nsmap={"senv": _ENVELOPE})


@dataclass(frozen=True, slots=True)
class Request:
    headers: Message
    body: bytes
    fault: Fault | None


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    content_type: str
    body: bytes


def soap_arguments(request: Request, namespace: str, operation: str) -> dict[str, str]:
    call = parse_xml(request.body).find(f"{{{_ENVELOPE}}}Body/{{{namespace}}}{operation}")
    if call is None:
        raise InputError(f"the envelope does not call {operation}")
    return {etree.QName(each).localname: each.text or "" for each in call}


def soap_result(namespace: str, operation: str, *fields: Element) -> Reply:
    service = ElementMaker(namespace=namespace, nsmap={"tns": namespace})
    return _enveloped(200, service(f"{operation}Response", service(f"{operation}Result", *fields)))


def soap_fault(reason: str) -> Reply:
    plain = ElementMaker()
    return _enveloped(500, _soap.Fault(plain.faultcode("senv:Client"), plain.faultstring(reason)))


def _enveloped(status: int, content: Element) -> Reply:
    envelope = _soap.Envelope(_soap.Body(content))
    body = etree.tostring(envelope, encoding="UTF-8", xml_declaration=True)
    return Reply(status, "text/xml; charset=utf-8", body)
