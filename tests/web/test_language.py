"""Whatever the portal can show has its Spanish, and only the product's own words are translated."""

import ast
import re
import tomllib
from collections import Counter
from copy import deepcopy
from datetime import date
from string import Formatter
from types import SimpleNamespace

import pytest
from babel.messages.pofile import read_po

from camara.config.logs import without_secrets
from camara.core.errors import Fault, RefusedError
from camara.core.messages import counted, say
from camara.core.text import one_line
from camara.core.translation import CATALOGUE, catalogue
from camara.db.wording import keep_wording
from camara.notices import raise_notice
from camara.web.declarations import Listing
from camara.web.language import translated
from camara.web.navigation import MENU
from camara.web.routes import ROUTES
from tests.support.portal import text_of
from tests.support.shared import CHECKOUT
from tests.support.treasury import S001, Treasury

PACKAGE = CHECKOUT / "camara"
# These speak only at the command line or in the log, which are in English.
IN_ENGLISH = ("cli", "config", "db", "migrations", "sandbox")
# Each call that takes a message, and which of its arguments that is.
TAKES_A_MESSAGE = {"Done": 0, "Task": 1, "Verdict": 1, "Entry": 3}
# These take an id and its values.
SAYS = re.compile(
    "say|waits|(Input|NotFound|Refused|Credentials|Throttled|Forbidden|KeyTaken|Unplaced)Error"
)
# These may have a translation, though the portal seldom shows one.
MAY_SAY = re.compile("(Setup|Unavailable)Error")


def literals(node):
    if isinstance(node, ast.IfExp):
        yield from (*literals(node.body), *literals(node.orelse))
    elif isinstance(node, ast.JoinedStr):
        yield "".join(
            getattr(n, "value", "") if isinstance(n, ast.Constant) else "{}" for n in node.values
        )
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value


def has_words(text):
    return bool(re.search("[A-Za-z][a-z]", re.sub("{.*?}", "", text or "")))


def calls(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and node.args:
            yield getattr(node.func, "id", ""), node.args


def ids_in(source, says=SAYS):
    for name, arguments in calls(source):
        if says.fullmatch(name) and not isinstance(arguments[0], ast.JoinedStr):
            yield from literals(arguments[0])
        elif name == "counted":
            yield from (counted(n, noun).id for noun in literals(arguments[1]) for n in (1, 2))


def bare_in(source):
    """Yield the English that is given, with no id, to something that the portal shows."""
    for name, arguments in calls(source):
        if name in TAKES_A_MESSAGE or (
            SAYS.fullmatch(name) and isinstance(arguments[0], ast.JoinedStr)
        ):
            for argument in arguments[TAKES_A_MESSAGE.get(name, 0) :][:1]:
                yield from filter(has_words, literals(argument))


def sources(*but):
    for path in PACKAGE.rglob("*.py"):
        if not path.relative_to(PACKAGE).as_posix().startswith(but):
            yield path.read_text(encoding="utf-8")


def labels():
    yield from (title for title, _ in MENU)
    for route in ROUTES:
        yield from (route.title, route.description)
        yield from [route.empty] if isinstance(route, Listing) else []
        for ask in (each.ask for each in route.fields):
            yield from (
                getattr(n, "id", n) for n in (ask.label, ask.hint, *(ask.choices or {}).values())
            )
    for path in (PACKAGE / "web" / "templates").rglob("*.html"):
        for _, text in re.findall(r"""\b_\((["'])(.+?)\1[,)]""", path.read_text(encoding="utf-8")):
            yield text


def ids():
    return {
        *labels(),
        *(
            each
            for source in sources("cli", "sandbox", "app/setup", "audit/package_check")
            for each in ids_in(source)
        ),
    }


def test_every_label_and_message_has_its_spanish():
    assert sorted(filter(has_words, ids() - catalogue().keys())) == []


def test_nothing_that_the_portal_shows_is_worded_without_an_id():
    shown = sources(*IN_ENGLISH, "integrations", "app/setup", "audit/package_check")
    assert [text for source in shown for text in bare_in(source)] == []


def test_a_message_that_lacks_either_is_found():
    source = 'say("No such {} here", a); RefusedError(f"{a} is bare")'
    assert set(ids_in(source)) - catalogue().keys() == {"No such {} here"}
    assert list(bare_in(source)) == ["{} is bare"]


def test_a_translation_places_every_value_and_is_still_in_use():
    with CATALOGUE.open("rb") as file:
        entries = [each for each in read_po(file) if each.id]
    used = ids() | {
        n for source in sources() for says in (SAYS, MAY_SAY) for n in ids_in(source, says)
    }
    for entry in entries:
        places = [{*(n for _, n, _, _ in Formatter().parse(entry.string) if n is not None)}]
        count = sum(name is not None for _, name, _, _ in Formatter().parse(entry.id))
        assert places == [set(map(str, range(count)))], entry.id
    assert [each.id for each in entries if "{" in each.id and each.id not in used] == []


def in_spanish(text, tx=None):
    return translated(SimpleNamespace(language="es", has_tx=bool(tx), tx=tx), text)


@pytest.mark.parametrize(
    ("message", "spanish"),
    [
        (say("Accepted {}.", counted(2, "CFDI")), "Aceptados: 2 CFDI."),
        (say("Give {} this password.", "{0} Log in"), "Entregue a {0} Log in esta contraseña."),
        (say("It expired on {}.", date(2020, 2, 17)), "Venció el 17 feb 2020."),
        (
            str(Fault("empty", say("This is required."), 3)),
            "empty, fila 3: Este dato es obligatorio.",
        ),
        (str(RefusedError(say("Log in first."))), "Primero inicie sesión."),
        ("Words that nobody has translated", "Words that nobody has translated"),
    ],
)
def test_a_message_is_translated_and_its_values_are_not(message, spanish):
    assert in_spanish(message) == spanish
    assert in_spanish(deepcopy(message)) == spanish


def test_a_stored_message_is_translated_and_an_older_text_is_shown_as_it_is(database):
    message = say("The job {} failed: {!t}", "close", say("{} has no run {}.", "empty", 7))
    with database.transaction() as tx:
        keep_wording(tx, message, message)
        assert in_spanish("".join(message), tx) == in_spanish(message)
        assert "close" in in_spanish(message)
        assert "empty no tiene" in in_spanish(message)
        assert in_spanish("MEM has no run 8.", tx) == "MEM has no run 8."


def test_a_text_that_looks_like_an_id_breaks_no_page():
    assert "{0}" in in_spanish("{} is void")


def test_a_partys_notice_is_stored_in_spanish_and_can_be_read_in_english(database):
    with database.transaction() as tx:
        subject = say("{} is due on {}", "F1", date(2020, 2, 17))
        raise_notice(
            tx, date(2020, 2, 14), "k", subject, say("Send another, to be paid."), party="G001"
        )
        [stored] = tx.rows("SELECT subject, body FROM notice")
        assert stored == ("F1 vence el 2020-02-17", "Envíe otro para cobrarlo.")
        reader = SimpleNamespace(language="en", has_tx=True, tx=tx)
        assert translated(reader, stored.subject) == "F1 is due on 17 Feb 2020"
        assert translated(reader, stored.body) == "Send another, to be paid."


def test_cleaning_a_message_cleans_its_values():
    message = say("The database is not available: {}", "x://me:hunter2@here\n\x00")
    shown = in_spanish(one_line(without_secrets(message)))
    assert shown.endswith(": x://me:***@here")
    assert "database" not in shown


def test_every_column_has_one_heading():
    files = (PACKAGE / "web" / "headings").glob("*.toml")
    kinds = (kind for f in files for kind in tomllib.loads(f.read_text(encoding="utf-8")).values())
    names = Counter(name for kind in kinds for name in kind)
    assert [name for name, count in names.items() if count > 1] == []
    listed = {n for each in ROUTES if isinstance(each, Listing) for n in each.columns.split()}
    assert listed - names.keys() == set()


def test_what_was_stored_is_shown_and_downloaded_in_the_readers_language(site):
    treasury = Treasury(site.world)
    treasury.transfer("S001", "1305000", S001)
    treasury.sync()
    site.add("tere", "treasury")
    tere, lines = site.logged_in("tere"), "/portfolios/SLP-1-2017/bank/lines"
    assert f"Cobro: paga {S001}" in text_of(tere.get(lines))
    assert f"Cobro: paga {S001}" in tere.get(lines, params={"format": "csv"}).text
    assert site.with_token("tere").read(lines).json()["items"][0]["note"] == f"Receipt: pays {S001}"

    refused = tere.submit("/inputs/upload", {"files": ("empty.xml", b"")})
    assert "empty.xml" in text_of(refused)
    assert "vacío" in text_of(refused)
