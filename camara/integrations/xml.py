"""The one XML reader of the product: no DTDs, entities or network, and bounded size and depth."""

import codecs
import re

from lxml import etree

from camara.core.errors import InputError

Element = etree._Element

MAX_BYTES = 64 * 2**20
MAX_DEPTH = 64
# Of elements and attributes. Each takes hundreds of bytes in memory, and may take four in the file.
MAX_NODES = 3_000_000
# Going through one element's attributes takes time by the square of their number.
MAX_ATTRIBUTES = 256

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Python also has codecs that are not character sets, such as `unicode_escape`.
_CODE_PAGES = ("iso8859", "cp", "mac", "koi8", "gb", "big5", "shift_jis", "euc")
_PADDING = "\ufeff \t\r\n"
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_DOCTYPE = re.compile(r"(?>\s+|<!--.*?-->|<\?.*?\?>)*<!DOCTYPE", re.DOTALL)
_CROWDED = re.compile(
    rf"""<[^\s<>]++(?:\s++[^\s<>=]++\s*+=\s*+(?:"[^"<]*+"|'[^'<]*+')){{{MAX_ATTRIBUTES + 1}}}""",
    re.ASCII,
)
_TOO_DEEP = "/*" * (MAX_DEPTH + 1)


def parse_xml(data: bytes, *, max_bytes: int = MAX_BYTES) -> Element:
    """The root element. Comments and processing instructions are gone, so each text is whole."""
    if len(data) > max_bytes:
        raise InputError("the XML file has {:,} bytes, and the limit is {:,}", len(data), max_bytes)
    text = _without_declaration(_decode(data))
    if not text.strip():
        raise InputError("the XML file is empty")
    if _DOCTYPE.match(text):
        raise InputError("the XML file has a DOCTYPE, which is not allowed: remove it")
    _check_markup(text)
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    too_deep = InputError("the XML file nests elements more than {} deep", MAX_DEPTH)
    try:
        root = etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:
            raise too_deep from None
        raise InputError("the file is not well-formed XML: {}", error.msg) from None
    if root.xpath(_TOO_DEEP):
        raise too_deep
    return root


def peek_text(head: bytes) -> str:
    """The start of a file as text, good enough to recognise its tags. It never raises."""
    return head.decode(_evident_encoding(head) or "utf-8", "replace").lstrip(_PADDING)


def _check_markup(text: str) -> None:
    """Judged from the text, before any tree is built."""
    attributes = text.count("=")
    if text.count("<") - text.count("</") + attributes > MAX_NODES:
        raise InputError("XML may have at most {:,} elements and attributes", MAX_NODES)
    if attributes > MAX_ATTRIBUTES and _CROWDED.search(text):
        raise InputError("an XML element may have at most {} attributes", MAX_ATTRIBUTES)


def _decode(data: bytes) -> str:
    """An editor changes the bytes and leaves the declaration, so the bytes are believed first."""
    evident = _evident_encoding(data)
    try:
        # Accented text in a code page is, in practice, never also valid UTF-8.
        return data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        code_page = None if evident else _declared_code_page(data)
        if code_page is None:
            raise _undecodable(error, evident or "utf-8") from None
    try:
        return data.decode(code_page)
    except UnicodeDecodeError as error:
        raise _undecodable(error, code_page) from None


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # XML starts with ASCII, so in UTF-16 every other one of its first bytes is zero.
    zeros = tuple(byte == 0 for byte in data[:4])
    if zeros == (False, True, False, True):
        return "utf-16-le"
    return "utf-16-be" if zeros == (True, False, True, False) else None


def _declared_code_page(data: bytes) -> str | None:
    declared = _DECLARED_ENCODING.match(data)
    if not declared:
        return None
    try:
        name = codecs.lookup(declared[1].decode()).name
    except LookupError:
        return None
    if name == "iso8859-1":
        return "cp1252"  # The same, but with quotes and dashes where Latin-1 has unused controls.
    return name if name.startswith(_CODE_PAGES) else None


def _undecodable(error: UnicodeDecodeError, encoding: str) -> InputError:
    line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
    return InputError(
        "line {}: byte 0x{:02X} is not valid {}: save the file as UTF-8, or name its encoding "
        "in the XML declaration",
        line,
        error.object[error.start],
        encoding.upper(),
    )


def _without_declaration(text: str) -> str:
    """Line breaks are kept, so that messages give the line that an editor shows."""
    start = len(text) - len(text.lstrip(_PADDING))
    if declaration := _DECLARATION.match(text, start):
        start = declaration.end()
    # Mainframe transfers pad a file with zeros, or end it with Ctrl-Z.
    return "\n" * text.count("\n", 0, start) + text[start:].rstrip("\x00\x1a \t\r\n")
