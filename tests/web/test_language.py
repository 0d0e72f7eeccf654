"""Every English text that the portal can show has its Spanish."""

import ast
import re
import tomllib
from collections import Counter

import pytest

from camara.web.declarations import Listing
from camara.web.language import catalogue, say
from camara.web.navigation import MENU
from camara.web.routes import ROUTES
from tests.support.shared import CHECKOUT

PACKAGE = CHECKOUT / "camara"
WORDED_IN = ("access", "auction", "audit", "billing", "jobs", "payments", "registry", "risk", "web")
# Each call that words a message, and which of its arguments that is.
WORDING = dict.fromkeys(("Done", "waits", "matched"), 0) | {"Task": 1}
ERRORS = re.compile("(Input|NotFound|Refused|Credentials|Throttled|Forbidden|KeyTaken)Error")


def patterns(node):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.JoinedStr):
        yield "".join(
            part.value if isinstance(part, ast.Constant) else "{}" for part in node.values
        )
    elif isinstance(node, ast.IfExp):
        yield from (*patterns(node.body), *patterns(node.orelse))
    elif isinstance(node, ast.Dict):
        yield from (text for value in node.values for text in patterns(value))


def messages():
    for path in (path for name in WORDED_IN for path in (PACKAGE / name).rglob("*.py")):
        shown = "routes" in path.parts or path.name == "attention.py"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                name = getattr(node.func, "id", "")
                if name in WORDING or name == "FieldsError" or ERRORS.fullmatch(name):
                    yield from patterns(node.args[WORDING.get(name, 0)])
            elif shown and isinstance(node, ast.Assign):
                is_a_message = getattr(node.targets[0], "id", "") in ("message", "text")
                yield from patterns(node.value) if is_a_message else ()


def labels():
    yield from (title for title, _ in MENU)
    for route in ROUTES:
        yield from (route.title, route.description)
        yield from [route.empty] if isinstance(route, Listing) else []
        for ask in (each.ask for each in route.fields):
            yield from (ask.label, ask.hint, *(ask.choices or {}).values())
    for path in (PACKAGE / "web" / "templates").rglob("*.html"):
        for _, text in re.findall(r"""\b_\((["'])(.+?)\1[,)]""", path.read_text(encoding="utf-8")):
            yield text


def untranslated():
    lines = {line.strip() for text in (*messages(), *labels()) for line in (text or "").split("\n")}
    return sorted(line for line in lines - catalogue().keys() if re.search("[A-Za-z][a-z]", line))


def test_every_label_and_message_has_its_spanish():
    assert untranslated() == []


def test_a_translation_places_everything_that_varies():
    for english, spanish in catalogue().items():
        places = {int(n) for n in re.findall(r"{([0-9]+)(?:!t)?}", spanish)}
        assert places == set(range(english.count("{}"))), english


def test_no_text_is_translated_twice():
    files = (PACKAGE / "web" / "spanish").glob("*.toml")
    keys = Counter(key for path in files for key in tomllib.loads(path.read_text(encoding="utf-8")))
    assert [key for key, count in keys.items() if count > 1] == []


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("Accepted 2 CFDIs.", "Aceptados: 2 CFDI."),
        ("Give {0} Log in this password.", "Entregue a {0} Log in esta contraseña."),
        ("a.xml: This is required.", "a.xml: Este dato es obligatorio."),
        ("Words that nobody has translated", "Words that nobody has translated"),
    ],
)
def test_a_message_is_translated_around_what_varies_in_it(english, spanish):
    assert (say("es", english), say("en", english)) == (spanish, english)


def test_every_column_has_one_heading():
    files = (PACKAGE / "web" / "headings").glob("*.toml")
    kinds = (kind for f in files for kind in tomllib.loads(f.read_text(encoding="utf-8")).values())
    names = Counter(name for kind in kinds for name in kind)
    assert [name for name, count in names.items() if count > 1] == []
    listed = {n for each in ROUTES if isinstance(each, Listing) for n in each.columns.split()}
    assert listed - names.keys() == set()
