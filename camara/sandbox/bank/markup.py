"""What the ISO 20022 writers have in common."""

from datetime import date

from lxml import etree

Element = etree._Element


def document(message_name: str) -> Element:
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{message_name}"
    return etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})


def add(parent: Element, path: str, text: str | None = None) -> Element:
    """Appends a new element for each step of the path, and returns the innermost."""
    namespace = etree.QName(parent).namespace
    for name in path.split("/"):
        parent = etree.SubElement(parent, f"{{{namespace}}}{name}")
    parent.text = text
    return parent


def add_if(parent: Element, path: str, text: str) -> None:
    """The schemas allow no empty text, so an element with nothing to say is left out."""
    if text:
        add(parent, path, text)


def add_header(message: Element, message_id: str, day: date) -> None:
    header = add(message, "GrpHdr")
    add(header, "MsgId", message_id)
    add(header, "CreDtTm", timestamp(day))


def timestamp(day: date, seconds_later: int = 0) -> str:
    """Noon in Mexico City: the bank has no clock, so that the same calls give the same files."""
    return f"{day}T12:{seconds_later // 60:02}:{seconds_later % 60:02}-06:00"


def serialized(root: Element) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
