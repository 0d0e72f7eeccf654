import csv
import json
import subprocess
import sys
from decimal import Decimal

import pytest

from camara import __version__
from camara.cli.commands import COMMANDS
from camara.integrations.tables import SPECS
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO, party, table
from tests.support.shared import shared
from tests.support.treasury import entry, statement
from tests.support.world import camara


@pytest.mark.parametrize(
    "arguments",
    [
        ("settle", PORTFOLIO),
        ("settle", PORTFOLIO, "--through", "2016-13"),
        ("lines", PORTFOLIO, "--format", "xml"),
        ("bank", "reconcile", PORTFOLIO, "--on", "2020-02-30"),
        ("bank", "assign", PORTFOLIO, "B1"),
        ("nonsense",),
    ],
)
def test_wrong_usage_exits_with_2(arguments):
    assert camara(*arguments).status == 2


def test_the_version_is_shown():
    assert camara("--version").out == f"camara {__version__}\n"


def test_help_loads_no_heavy_library():
    heavy = {"sqlalchemy", "pydantic", "paramiko", "lxml"}
    code = f"import sys, camara.cli.main; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_portfolio_is_found_however_it_is_typed_or_the_others_are_offered(world):
    world.load(**book.tables())
    assert world.json("position", "slp 1-2017")["portfolio"] == PORTFOLIO
    assert "There are: SLP-1/2017" in world.refused("position", "SLP-1/2018")


def test_a_name_stays_text_in_every_format(world):
    name = "=SUM(A1) [bold]:smile:"
    world.load(
        **book.tables(
            parties=table(party("G001", name=name), *map(party, ("G002", "S001", "C001")))
        )
    )
    assert world.csv("position", PORTFOLIO)[0]["name"] == f"'{name}"
    assert world.json("position", PORTFOLIO)["parties"][0]["name"] == name
    assert name in world.ok("position", PORTFOLIO)


def test_inspect_gives_a_tables_rows_normalised_and_needs_no_database(tmp_path):
    (file := tmp_path / "x").write_text(
        "Portafolio;Contrato;Fecha;Hora;MWh\nSLP-1/2017;1;13/06/2017;1;1,50\n"
    )
    assert json.loads(camara("inspect", file, "--format", "json").out) == {
        "kind": "meter",
        "count": 1,
        "rows": [
            {
                "portfolio": PORTFOLIO,
                "contract": "001",
                "date": "2017-06-13",
                "hour": "1",
                "mwh": "1.5",
                "avoided_mwh": "0",
            }
        ],
    }
    assert "The table meter, with 1 row." in camara("inspect", file).out
    assert not (tmp_path / "home").exists()


def test_inspect_shows_a_statement_that_does_not_balance(tmp_path):
    (file := tmp_path / "x").write_text(statement("A", 0, 11, entry("-10.50", "PAGO")))
    [found] = json.loads(camara("inspect", file, "--format", "json").out)["statements"]
    assert (found["balanced"], found["entries"]) == (
        False,
        [{"date": "2020-02-17", "amount": "-10.50", "text": "PAGO"}],
    )
    assert "do NOT give" in camara("inspect", file).out


def test_inspect_shows_a_banks_reply():
    file = shared("samples/pain002/nordea_pain_002_v3_txn_reject.xml")
    rows = csv.DictReader(camara("inspect", file, "--format", "csv").out.splitlines())
    assert ("order", "rejected") in {(row["level"], row["outcome"]) for row in rows}


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02", b"a,b\n1,2\n", b"<html></html>"])
def test_inspect_refuses_what_it_cannot_read_and_prints_no_result(tmp_path, content):
    (file := tmp_path / "odd.csv").write_bytes(content)
    result = camara("inspect", file, "--format", "json")
    assert (result.status, result.out, "odd.csv" in result.err) == (1, "", True)


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_templates_are_empty_tables_and_overwrite_nothing(world, tmp_path, kind):
    world.ok("templates", tmp_path / "new", "--format", kind)
    loaded = world.json("import", tmp_path / "new")
    assert [(each["table"], each["rows"]) for each in loaded] == [(spec.name, 0) for spec in SPECS]
    (filled := tmp_path / "new" / f"meter.{kind}").write_text("filled in")
    assert f"Kept {filled}" in world.ok("templates", tmp_path / "new", "--format", kind)
    assert filled.read_text() == "filled in"


def test_inspect_agrees_with_what_is_known_of_each_sample_cfdi():
    with shared("samples/cfdi-expected.csv").open(newline="") as file:
        for known in csv.DictReader(file):
            sample = shared(f"samples/cfdi/{known['file']}")
            found = json.loads(camara("inspect", sample, "--format", "json").out)
            known["seal"] = {"OK": "valid", "BAD": "invalid", "nocert": "absent"}[known["seal"]]
            for name in ("version", "uuid", "issuer", "receiver", "total", "seal"):
                assert (found[name] or "") == known[name], (sample, name)


def test_inspect_agrees_with_what_is_known_of_each_sample_statement():
    with shared("samples/bank-expected.csv").open(newline="") as file:
        for known in csv.DictReader(file):
            printed = camara("inspect", shared(f"samples/{known['file']}"), "--format", "json").out
            found = json.loads(printed)["statements"][int(known["statement"]) - 1]
            amounts = [Decimal(each["amount"]) for each in found["entries"]]
            figures = {
                "entries": len(amounts),
                "opening_balance": found["opening"],
                "closing_balance": found["closing"],
                "sum_credits": sum(each for each in amounts if each > 0),
                "sum_debits": -sum(each for each in amounts if each < 0),
            }
            for name, figure in figures.items():
                assert _number(figure) == _number(known[name]), (known, name)
            verdict = {"yes": True, "no": False}.get(
                known["opening_plus_entries_equals_closing"].lower()
            )
            assert (found["currency"], found["balanced"]) == (known["currency"], verdict), known


def _number(value):
    return None if value in (None, "") else Decimal(value)


def test_every_command_in_the_help_loads_and_has_help_of_its_own():
    for name in COMMANDS:
        result = camara(name, "--help")
        assert (result.status, result.out.startswith(f"Usage: camara {name} ")) == (0, True), name
    assert "Did you mean 'settle'" in camara("setle").err
