"""Titles and paragraphs, from text that may hold anything."""

import unicodedata
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, Paragraph

from camara.core.text import one_line, unaccented
from camara.integrations.pdf import styles

_FONT_ENCODING = "cp1252"
# What the font lacks and Unicode cannot decompose into something that it has.
_LOOKALIKES = {
    "−": "–",
    "\N{HYPHEN}": "-",
    "\N{NON-BREAKING HYPHEN}": "-",
    "\N{LATIN SMALL LETTER DOTLESS I}": "i",
    "\N{MODIFIER LETTER APOSTROPHE}": "'",
    **dict(zip("ŁłĐđ", "LlDd", strict=True)),
}
# Room for a heading, a table's header and its first rows.
_ROOM_TO_START = 110


def printable(text: str) -> str:
    """The text on one line, in the font's characters: the nearest one, or else `?`."""
    text = one_line(text)
    if text.isascii():
        return text
    return "".join(map(_printable, unicodedata.normalize("NFC", text)))


def styled(text: str, style: ParagraphStyle) -> Paragraph:
    return Paragraph(escape(printable(text)), style)


def title(text: str) -> Flowable:
    return styled(text, styles.TITLE)


def heading(text: str, room: float = _ROOM_TO_START) -> list[Flowable]:
    """It moves to the next page unless `room` points are left, so it is never stranded."""
    return [CondPageBreak(room), styled(text, styles.HEADING)]


def subheading(text: str, room: float = _ROOM_TO_START) -> list[Flowable]:
    return [CondPageBreak(room), styled(text, styles.SUBHEADING)]


def paragraph(text: str) -> Flowable:
    return styled(text, styles.BODY)


def note(text: str) -> Flowable:
    return styled(text, styles.NOTE)


def _printable(character: str) -> str:
    if unicodedata.category(character) in ("Cf", "Mn"):
        return ""
    if character.encode(_FONT_ENCODING, "ignore"):
        return character
    nearest = _LOOKALIKES.get(character) or unaccented(character)
    return nearest.encode(_FONT_ENCODING, "replace").decode(_FONT_ENCODING)
