"""What import-linter cannot see: who tells rulebooks apart, and who changes the books."""

import ast
import re

import pytest

from tests.architecture.tables import modules

NAMES_A_RULEBOOK = re.compile(
    r"\b(MARKET|SURPLUS|Fuecd|DailyFu[fl]|\w+Rulebook)\b|'(MEM|EXCEDENTES)'"
)
IN_SQL = re.compile(r"(=|<>|IN \() ?'(MEM|EXCEDENTES|\{MARKET\}|\{SURPLUS\})'")


def questions(source):
    """Yield each comparison, or test of a type, that names a rulebook or its folios."""
    for node in ast.walk(ast.parse(source)):
        is_a_test = getattr(getattr(node, "func", None), "id", "") in ("isinstance", "issubclass")
        # Whether a market has been opened at all is another question.
        is_a_lookup = isinstance(node, ast.Compare) and isinstance(node.comparators[0], ast.Call)
        if (isinstance(node, ast.Compare | ast.MatchValue) or is_a_test) and not is_a_lookup:
            yield from [ast.unparse(node)] if NAMES_A_RULEBOOK.search(ast.unparse(node)) else []
    yield from (found[0] for found in IN_SQL.finditer(source))


def test_only_rulebooks_and_folios_ask_which_rulebook_a_portfolio_has():
    found = [
        f"{path}: {question}"
        for path, package, source in modules()
        if package not in ("rulebooks", "folios")
        for question in questions(source)
    ]
    assert found == []


@pytest.mark.parametrize(
    "source", ["name == MARKET", "name in ('MEM',)", "isinstance(f, Fuecd)", "\"p <> 'MEM'\""]
)
def test_such_a_question_is_found(source):
    assert len(list(questions(source))) == 1


def test_one_place_gives_the_use_cases_a_sandboxs_services():
    wiring = {
        path
        for path, package, source in modules()
        if package != "sandbox" and re.search(r"camara\.sandbox\.(services|identity)", source)
    }
    # The others create a sandbox, and play its bank and its parties.
    assert wiring == {"cli/access.py", "cli/database.py", "cli/sandbox.py"}
