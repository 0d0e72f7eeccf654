"""Cutting an MT940 file into whole messages, free of envelopes.

`mt-940` accepts a file that is cut short, takes a wrapped time of day for a tag, and gives a
statement's closing remarks to its last line. So the fields are told apart here.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from camara.core.errors import InputError
from camara.integrations.bank.limits import MAX_ENTRY_CHARACTERS, MAX_LINES, TOO_MANY_LINES
from camara.integrations.tables.encoding import detect_encoding
from camara.integrations.tables.sheet import FileError
from camara.integrations.xml import peek_text

_TAG = re.compile(r" *:([0-9]{2}|NS)([A-Z]?):")
# Inside a statement, a line such as `:25:37` is the rest of a time of day.
_TAGS_AMONG_LINES = ("60", "61", "62", "64", "65", "86", "90", "NS")
_END = re.compile(r"-|-XXX|-? ?\}(?:\$|\{.*)?|\$")
_TRANSMISSION_MARKS = re.compile("[\x01-\x03\x0c\x1a\ufeff]")
_RETURNS_BEFORE_A_BREAK = re.compile("(?<!\r)\r++(?=\n)")
_BEFORE_A_TAG = re.compile(r"(\{4:|^-(?=:20:))")
_STUMP = re.compile(r":[0-9]{0,2}[A-Z]?|\{1?")
_CUT = "the file seems to be cut short"


@dataclass(slots=True)
class Field:
    """`option` is the letter after the tag's number, and `row` the file's line."""

    row: int
    tag: str
    option: str
    lines: list[str]

    @property
    def value(self) -> str:
        return self.lines[0].strip()

    def fault(self, problem: str) -> InputError:
        return InputError(f"line {self.row}: :{self.tag}{self.option}: {problem}")


@dataclass(slots=True)
class Message:
    """`entries` holds each :61: with the fields that describe it."""

    first: Field
    header: dict[str, Field] = field(default_factory=dict)
    entries: list[list[Field]] = field(default_factory=list)

    def text(self, tag: str) -> str:
        return self.header[tag].value if tag in self.header else ""


def is_mt940(head: bytes) -> bool:
    """A table can hold such lines only in a quoted cell."""
    lines = _lines(peek_text(head))
    tags = [(place, found[1]) for place, line in enumerate(lines) if (found := _TAG.match(line))]
    names = {name for _, name in tags}
    if "25" not in names or not names & {"20", "60"}:
        return False
    return not any('"' in line for line in lines[: tags[0][0]])


def read_messages(data: bytes) -> list[Message]:
    lines = _lines(_decode(data))
    messages: list[Message] = []
    for each in _fields(lines):
        if not messages or _begins_another(messages[-1], each):
            messages.append(_new_message(each, messages))
        _add(messages[-1], each)
    if not messages:
        raise InputError("the file has no MT940 statement")
    for message in messages:
        _check_whole(message)
    _check_ending(lines, messages[-1].header["62"])
    return messages


def _decode(data: bytes) -> str:
    try:
        return data.decode(detect_encoding(io.BytesIO(data)))
    except FileError as error:
        if b"\0" in data:
            raise InputError(error.problem) from None
    # Figures and folios are ASCII in any code page, so a misread accent does no harm.
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _lines(text: str) -> list[str]:
    # Some older systems end their lines with @@.
    breaks = "@@|[\r\n]" if "@@:25:" in text else "[\r\n]"
    text = _RETURNS_BEFORE_A_BREAK.sub("", _TRANSMISSION_MARKS.sub("", text))
    lines = re.split(breaks, text, maxsplit=MAX_LINES)
    if len(lines) > MAX_LINES and lines[-1]:
        raise InputError(TOO_MANY_LINES)
    return [part for line in lines for part in _apart_from_envelope(line)]


def _apart_from_envelope(line: str) -> list[str]:
    found = _BEFORE_A_TAG.search(line)
    if found and _TAG.match(line, found.end()):
        return [line[: found.end()], line[found.end() :]]
    return [line]


def _fields(lines: list[str]) -> Iterator[Field]:
    """A field's `lines` go on growing until the next one is given."""
    current: Field | None = None
    among_lines = False
    for row, line in enumerate(lines, 1):
        found = _TAG.match(line)
        if found and (not among_lines or found[1] in _TAGS_AMONG_LINES):
            current = Field(row, found[1], found[2], [line[found.end() :]])
            among_lines = found[1] == "60" or (among_lines and found[1] != "62")
            yield current
        elif current and line.strip():
            current.lines.append(line)


def _begins_another(message: Message, new: Field) -> bool:
    return new.tag in ("20", "25", "28", "60") and "62" in message.header


def _new_message(first: Field, earlier: list[Message]) -> Message:
    """Some banks name the account once, for all the statements under one :20:."""
    if first.tag == "20" or not earlier:
        return Message(first)
    kept = ("20",) if first.tag == "25" else ("20", "25")
    return Message(first, {tag: each for tag, each in earlier[-1].header.items() if tag in kept})


def _add(message: Message, new: Field) -> None:
    is_open = "60" in message.header and "62" not in message.header
    if new.tag == "61":
        if not is_open:
            raise new.fault("is not between two balances; interim reports (MT942) are not read")
        message.entries.append([new])
    elif new.tag in ("86", "NS"):
        if is_open and message.entries:
            message.entries[-1].append(new)
    elif new.tag in ("25", "60", "62") and new.tag in message.header:
        raise new.fault("comes twice in one statement, so a part of the file is missing")
    else:
        message.header[new.tag] = new


def _check_whole(message: Message) -> None:
    for tag, name in (("25", "account"), ("60", "opening balance"), ("62", "closing balance")):
        if not message.text(tag):
            problem = f"begins a statement that has no {name} (:{tag}:)"
            raise message.first.fault(f"{problem}: {_CUT}, or is not an MT940")
    for entry in message.entries:
        if sum(len(line) for each in entry for line in each.lines) > MAX_ENTRY_CHARACTERS:
            raise entry[0].fault(f"a movement may have at most {MAX_ENTRY_CHARACTERS:,} characters")


def _check_ending(lines: list[str], closing: Field) -> None:
    before = lines[: closing.row]
    after = [line.strip() for line in lines[closing.row :] if line.strip()]
    if closing.row == len(lines) and not re.search("[,.]", closing.value):
        raise closing.fault(f"ends in the middle of its amount: {_CUT}")
    if any("{1:" in line for line in after) or (after and _STUMP.fullmatch(after[-1])):
        raise closing.fault(f"is followed by the mere start of something else: {_CUT}")
    if any("{4:" in line for line in before) and "}" not in "".join([closing.value, *after]):
        raise closing.fault(f"is in a SWIFT envelope that is never closed: {_CUT}")
    if closing.option == "M" and not any(map(_END.fullmatch, after)):
        raise closing.fault(f"says that another page follows: {_CUT}")
