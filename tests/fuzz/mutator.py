"""Spoiling a valid file a little, in ways that know its structure and so get past its first check.

Each mutation takes a `Random` and bytes. One that does not apply returns the bytes as they were.
"""

import base64
import io
import json
import re
import zipfile
from copy import deepcopy

from lxml import etree

NUMBERS = (
    *("0", "-0", "-1", "1", "2", "4", "00", "13", "25", "32", "61", "99", "366", "0000", "9999"),
    *("0.001", ".5", "5.", "1,234", "1.234,5", "(5)", "5%", "2147483648", "9223372036854775808"),
    *("1e9", "1e-99", "9E999", "1e999999", "1e-999999999", "1e9999999999999999999"),
    *("NaN", "sNaN", "nan", "inf", "-Infinity", "1/0", "0x10", "1_0", "²", "٣", "①"),
    *("9" * digits for digits in (15, 18, 28, 40, 400, 5000)),
    "0." + "0" * 30 + "1",
)
DATES = (
    *("0000-00-00", "0001-01-01", "9999-12-31", "1900-01-01", "2199-12-31", "2023-02-29"),
    *("0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "2020-03-02T24:00", "2020-W10-1"),
    *("1900/01/01", "2199/12/31", "31/12/9999", "00010101", "99991231", "21991231", "240229"),
)
WORDS = (
    *("", " ", "\t", "\n", "\r", "\0", "\x1a", "\x85", "\u2028", "\ufeff", "\u200b", "\u0301"),
    *("ß", "İ", "\u0131", "\u017f", "\u212a", "ñ", "😀", '"', "'", "\\", ",", ";", "|", "=", "-"),
    *("/", "//", ":", "{", "}", "{0}", "%s", "<", "&", "&#0;", "(", "[", "*", "~nobody-here"),
    *("\\ud800", "\\u0000", "_xD800_", "_x0000_", "null", "true", "[]", "{}", "N/E", "#N/A"),
    *('sep="\n', "../..", "[" * 2000, "A" * 1001, " " * 3000, "1 " * 1500),
)
VALUES = NUMBERS + DATES + WORDS
_JSON_VALUES = (None, True, 0, -1, 1.5, 10**30, [], {}, [[]], [{}], {"": None}, "\ud800", "\0")
_ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")
_NUMBER = re.compile(rb"[0-9]+(?:[.,][0-9]+)?")
_DATE = re.compile(rb"[0-9]{2,4}[-/][0-9]{2}[-/][0-9]{2,4}(?:T[0-9:]+)?|(?:19|20)[0-9]{6}")
_FIELD = re.compile(rb'[^,;\t\r\n"<>=]+')


def mutated(random, data):
    for _ in range(random.choice((1, 1, 1, 2, 2, 3, 6))):
        data = random.choice(_fit_for(data))(random, data)
    return data


def _fit_for(data):
    if data.startswith(b"PK"):
        return (_member,) * 8 + (_members, _zip_header, _zip_header, _bytes)
    plain = (_bytes, _lines, _lines, _number, _number, _date, _field, _field, _word)
    if data.startswith(b"<"):
        return plain + (_element, _attribute) * 7 + (_encoding,)
    return plain + (_json,) * 12 if data.startswith(b"{") else (*plain, *plain, _encoding)


def _bytes(random, data):
    start = random.randrange(len(data) + 1)
    end = start + random.choice((1, 1, 2, 4, 16, 200))
    piece = data[start:end]
    new = random.choice((b"", piece * 2, piece * 50, random.randbytes(len(piece)), b"\xff" * 4))
    return data[:start] if random.random() < 0.15 else data[:start] + new + data[end:]


def _lines(random, data):
    lines = data.splitlines(keepends=True) or [b""]
    line = lines.pop(random.randrange(len(lines)))
    for _ in range(random.choice((0, 1, 2, 2, 5))):
        lines.insert(random.randrange(len(lines) + 1), line)
    return b"".join(lines)


def _replaced(random, data, pattern, values):
    """One match, by an awkward value or by another match. At times all its equals go with it."""
    found = list(pattern.finditer(data))
    if not found:
        return data
    old = random.choice(found)
    new = random.choice(found)[0] if random.random() < 0.25 else random.choice(values).encode()
    if random.random() < 0.15 and len(new) < 50:
        return data.replace(old[0], new)
    return data[: old.start()] + new + data[old.end() :]


def _number(random, data):
    return _replaced(random, data, _NUMBER, NUMBERS)


def _date(random, data):
    return _replaced(random, data, _DATE, DATES)


def _field(random, data):
    return _replaced(random, data, _FIELD, VALUES)


def _word(random, data):
    place = random.randrange(len(data) + 1)
    return data[:place] + random.choice(WORDS).encode() + data[place + random.randrange(2) :]


def _encoding(random, data):
    return data.decode(errors="replace").encode(random.choice(_ENCODINGS), "replace")


def _in_tree(change):
    def mutation(random, data):
        try:
            root = etree.fromstring(data, etree.XMLParser(resolve_entities=False))
            change(random, list(root.iter("*")))
        except (etree.XMLSyntaxError, ValueError):  # Spoilt already, or XML cannot hold the value.
            return data
        return etree.tostring(root, encoding="UTF-8")

    return mutation


@_in_tree
def _element(random, elements):
    one, other = random.choice(elements), random.choice(elements)
    match random.randrange(8):
        case 0 | 1 if one is not elements[0]:
            one.getparent().remove(one)
        case 2 if one is not elements[0]:
            one.addnext(deepcopy(one))
        case 3:
            other.append(deepcopy(one))
        case 4:
            one.tag = random.choice((other.tag, etree.QName(one).localname))
        case 5:
            one.clear()
        case _:
            one.text = random.choice((other.text, *random.sample(VALUES, 3)))


@_in_tree
def _attribute(random, elements):
    pairs = [(element, name) for element in elements for name in element.attrib]
    if not pairs:
        return
    (element, name), (donor, given) = random.choice(pairs), random.choice(pairs)
    match random.randrange(6):
        case 0:
            del element.attrib[name]
        case 1:
            element.set(random.choice((name, given)), donor.get(given))
        case 2:
            element.set(name, _within(random, element.get(name)))
        case _:
            element.set(name, random.choice(VALUES))


def _within(random, text):
    """A long value is a seal or a certificate, and is spoilt under its base64."""
    if len(text) > 200:
        return base64.b64encode(_bytes(random, base64.b64decode(text))).decode()
    return random.choice((_number, _word))(random, text.encode()).decode(errors="replace")


def _json(random, data):
    lines = data.splitlines()
    line = random.randrange(len(lines))
    try:
        root = json.loads(lines[line])
    except (ValueError, RecursionError):
        return data
    if places := list(_places(root)):
        holder, key = random.choice(places)
        holder[key] = random.choice(random.choice((_JSON_VALUES, VALUES)))
        if random.random() < 0.2:
            del holder[key]
    lines[line] = json.dumps(root).encode()
    return b"\n".join(lines)


def _places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def zipped(parts, method=zipfile.ZIP_STORED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return content.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _in_archive(change):
    def mutation(random, data):
        try:
            parts = unzipped(data)
        except Exception:  # An earlier mutation broke the archive, in any of zipfile's many ways.
            return data
        if parts:
            # Sheets hold most of what there is to read.
            weights = [8 if "sheets/" in name else 1 for name in parts]
            change(random, parts, *random.choices(list(parts), weights))
        return zipped(parts, random.choice((zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)))

    return mutation


@_in_archive
def _member(random, parts, name):
    parts[name] = random.choice(_fit_for(parts[name]))(random, parts[name])


@_in_archive
def _members(random, parts, name):
    content = parts.pop(name)
    if random.random() < 0.6:
        parts[random.choice((*parts, name.upper(), f"{name}/", f"../{name}", "ñ"))] = content


def _zip_header(random, data):
    """Flags, methods, sizes and offsets all stand just after a signature."""
    starts = [found.end() for found in re.finditer(b"PK[\1\3\5][\2\4\6]", data)] or [0]
    place = random.choice(starts) + random.randrange(0, 44, 2)
    new = random.choice((0, 1, 8, 12, 14, 99, 0x800, 0xFFFF)).to_bytes(2, "little")
    return data[:place] + new + data[place + 2 :]
