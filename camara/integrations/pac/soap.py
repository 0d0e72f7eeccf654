"""One SOAP 1.1 call with plain text arguments."""

from collections.abc import Mapping

from lxml import etree

from camara.core.errors import InputError
from camara.integrations.pac.channel import Channel, unexpected
from camara.integrations.xml import Element, parse_xml

_ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/"


def call(
    channel: Channel, path: str, action: str, operation: etree.QName, arguments: Mapping[str, str]
) -> Element:
    """The operation's result element."""
    envelope = etree.Element(f"{{{_ENVELOPE}}}Envelope", nsmap={"soap": _ENVELOPE})
    request = etree.SubElement(etree.SubElement(envelope, f"{{{_ENVELOPE}}}Body"), operation)
    for name, value in arguments.items():
        etree.SubElement(request, etree.QName(operation.namespace, name)).text = value
    answer = channel.post(
        path,
        content=etree.tostring(envelope, encoding="UTF-8", xml_declaration=True),
        headers={
            "Accept": "text/xml",
            "Content-Type": "text/xml; charset=utf-8",
            "SOAPAction": f'"{action}"',
        },
    )
    try:
        reply = parse_xml(answer.content)
    except InputError:
        raise unexpected(answer) from None
    result = reply.find(f"{{*}}Body/*/{{*}}{operation.localname}Result")
    if result is None or answer.status != 200:
        raise unexpected(answer, text_of(reply, "faultstring"))
    return result


def text_of(parent: Element, name: str) -> str:
    """The text of the first descendant with this name, in whatever namespace."""
    return (parent.findtext(f".//{{*}}{name}") or "").strip()
