"""The layers hold in SQL too, and what is read from the database has a type."""

import ast

import pytest

from tests.architecture.schema import dumped
from tests.architecture.tables import SCHEMA, modules, owners, trespasses

OWNED = owners(SCHEMA.read_text(encoding="utf-8"))


def test_the_published_schema_is_what_the_migrations_add_up_to(server):
    with server.database() as url:
        assert dumped(url) == SCHEMA.read_text(encoding="utf-8"), "Run `make schema`."


def test_every_table_and_view_has_an_owner():
    packages = {package for _, package, _ in modules()}
    assert len(OWNED) > 100
    assert [table for table, owner in OWNED.items() if owner not in packages] == []


def test_a_table_with_no_comment_has_no_owner():
    assert owners("CREATE TABLE stray (\n    id integer\n);\n") == {"stray": None}


def test_a_package_writes_only_its_own_tables_and_reads_none_above_it():
    found = [
        f"{path} {fault}"
        for path, package, source in modules()
        for fault in trespasses(package, source, OWNED)
    ]
    assert found == []


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        ('tx.run("UPDATE open_item SET open = 0")', "writes open_item, which is billing's"),
        ('tx.insert("open_item", open=0)', "writes open_item, which is billing's"),
        ('f"SELECT {a} FROM bank_line JOIN instrument"', "reads instrument, which is risk's"),
    ],
)
def test_a_trespass_is_found(source, fault):
    assert list(trespasses("payments", source, OWNED)) == [fault]


def test_no_function_takes_or_returns_an_untyped_row():
    found = [
        f"{path}: {node.name}"
        for path, package, source in modules()
        if package != "db" and "camara.db.database" in source
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.FunctionDef)
        for part in (node.args, node.returns)
        if part and any(getattr(each, "id", "") == "Row" for each in ast.walk(part))
    ]
    assert found == []
