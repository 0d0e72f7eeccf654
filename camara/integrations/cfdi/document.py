"""Anyone's CFDI as a tree, whatever its version, encoding and prefixes."""

import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from lxml import etree

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.integrations.cfdi import sat
from camara.integrations.xml import Element, parse_xml, peek_text

MAX_CFDI_BYTES = 2 * 2**20

_HEAD_BYTES = 8192
_VERSIONS = {sat.CFDI: ("4.0",), sat.CFDI_3: ("3.3", "3.2")}
_COMPLEMENTS = {
    "tfd": sat.STAMP,
    "pago20": sat.PAYMENTS,
    "pago10": "http://www.sat.gob.mx/Pagos",
    "implocal": "http://www.sat.gob.mx/implocal",
}
_PROLOGUE = r"(?>\s+|<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>)*+"
_ROOT = re.compile(_PROLOGUE + r"<(?:[\w.-]+:)?Comprobante\s([^<]*)", re.DOTALL)
_NAMESPACE = re.compile(rb"""(\sxmlns(?::[\w.-]+)?\s*=\s*)("[^"<]*"|'[^'<]*')""")
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,18}(?:\.[0-9]{0,24})?|\.[0-9]{1,24})")
_SHOWN_CHARACTERS = 40


class UnreadableError(InputError):
    """Says the cause twice: to the operator, and in Spanish to the sender."""

    def __init__(self, message: str, spanish: str) -> None:
        super().__init__(message)
        self.spanish = spanish


@dataclass(frozen=True, slots=True)
class Node:
    """An element, read with messages that name what is wrong in it."""

    element: Element

    @property
    def name(self) -> str:
        return etree.QName(self.element).localname

    def all(self, path: str) -> list["Node"]:
        """A step with no prefix is in this element's namespace, whatever the file calls it."""
        namespaces = {"": etree.QName(self.element).namespace or "", **_COMPLEMENTS}
        return [Node(each) for each in self.element.findall(path, namespaces)]

    def one(self, name: str) -> "Node":
        found = self.all(name)
        if not found:
            raise UnreadableError(
                say("the CFDI has no {}", name), f"Al CFDI le falta el nodo {name}."
            )
        return found[0]

    def text(self, attribute: str) -> str:
        value = self.element.get(attribute)
        if value is None and self._is_old():
            value = self.element.get(attribute[0].lower() + attribute[1:])
        return " ".join((value or "").split())

    def number(self, attribute: str, *, required: bool = False) -> Decimal:
        text = self.text(attribute)
        if not text and not required:
            return ZERO
        if not _NUMBER.fullmatch(text):
            raise self._unreadable(attribute, "a number", "un número")
        return Decimal(text)

    def moment(self, attribute: str) -> datetime:
        try:
            return datetime.fromisoformat(self.text(attribute)).replace(tzinfo=None)
        except ValueError:
            raise self._unreadable(
                attribute, say("a date and time"), "una fecha con hora"
            ) from None

    def _is_old(self) -> bool:
        """Version 3.2 begins its attributes in lower case."""
        return self.element.getroottree().getroot().get("version") == "3.2"

    def _unreadable(self, attribute: str, english: str, spanish: str) -> UnreadableError:
        shown = self.text(attribute)[:_SHOWN_CHARACTERS]
        return UnreadableError(
            say(
                "line {}: {} of {} must be {!t}, not {!r}",
                self.element.sourceline,
                attribute,
                self.name,
                english,
                shown,
            ),
            f"El atributo {attribute} de {self.name} debe ser {spanish}, y dice «{shown}».",
        )


def is_cfdi(head: bytes) -> bool:
    """Whether a file starts as a CFDI does. It never raises."""
    root = _ROOT.match(peek_text(head[:_HEAD_BYTES]))
    return root is not None and "www.sat.gob.mx/cfd/" in root[1]


def open_cfdi(data: bytes) -> Node:
    if len(data) > MAX_CFDI_BYTES:
        raise UnreadableError(
            say(
                "the file has {:,} bytes, and the limit for a CFDI is {:,}",
                len(data),
                MAX_CFDI_BYTES,
            ),
            f"El archivo tiene {len(data):,} bytes, y el límite es de {MAX_CFDI_BYTES:,}.",
        )
    try:
        root = Node(_parse(data))
    except InputError as error:
        raise UnreadableError(
            str(error),
            "El archivo está incompleto o no es un XML admisible. "
            f"Envíe el XML tal como lo entregó su PAC. Detalle técnico: {error}",
        ) from None
    versions = _VERSIONS.get(etree.QName(root.element).namespace or "")
    if root.name != "Comprobante" or versions is None:
        raise UnreadableError(
            say("the file is XML, but not a CFDI: its root is not the SAT's Comprobante"),
            "El archivo es XML, pero no es un CFDI: su raíz no es el Comprobante del SAT.",
        )
    if (version := root.text("Version")[:_SHOWN_CHARACTERS]) not in versions:
        raise UnreadableError(
            say(
                "the CFDI says version {!r}, but its namespace is that of {}", version, versions[0]
            ),
            f"El CFDI dice ser versión «{version}», pero su espacio de nombres es el de la "
            f"{versions[0]}.",
        )
    return root


def _parse(data: bytes) -> Element:
    try:
        return parse_xml(data)
    except InputError as error:
        if "not a valid URI" not in str(error):
            raise
    # Some programs write xmlns:schemaLocation for xsi:schemaLocation, which declares a namespace
    # with spaces in it. The SAT takes such files, and no seal covers the declaration.
    if b"\x00" in data[:4]:
        data = peek_text(data).encode()
    return parse_xml(
        _NAMESPACE.sub(lambda found: found[1] + re.sub(rb"\s|&#\w+;", b"_", found[2]), data)
    )
