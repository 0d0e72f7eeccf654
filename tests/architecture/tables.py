"""Which tables the source reads and writes, found in the strings of each module."""

import ast
import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCHEMA = ROOT / "camara" / "migrations" / "schema.sql"

_WRITE = re.compile(r"\b(?:INSERT INTO|(?<!KEY )(?<!DO )UPDATE|DELETE FROM|TRUNCATE) +(\w+)")
_READ = re.compile(r"\b(?:FROM|JOIN|USING) +(\w+)")
_WRITING_CALLS = {"insert", "insert_all", "copy", "copy_text"}


def owners(schema):
    """Return each table and view with the package that its comment names, or else with None."""
    named = dict(re.findall(r"^COMMENT ON (?:TABLE|VIEW) (\w+) IS '(\w+): ", schema, re.M))
    return {n: named.get(n) for n in re.findall(r"^CREATE (?:TABLE|VIEW) (\w+)", schema, re.M)}


def heights():
    """Return each package's row in the layers that import-linter holds, from the bottom."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    layers = settings["tool"]["importlinter"]["contracts"][0]["layers"]
    return {name: n for n, row in enumerate(reversed(layers)) for name in row.split(" | ")}


def modules():
    """Yield each module's path, package and source. The simulated services have no tables."""
    for path in sorted((ROOT / "camara").rglob("*.py")):
        name = path.relative_to(ROOT / "camara")
        if name.parts[0] != "migrations" and not name.stem.startswith("__"):
            yield name.as_posix(), name.parts[0].removesuffix(".py"), path.read_text("utf-8")


def uses(source):
    """Return the names that a module's SQL reads, and those that it writes."""
    read, written = set(), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            read.update(_READ.findall(node.value))
            written.update(_WRITE.findall(node.value))
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in _WRITING_CALLS:
            written.update(n.value for n in node.args[:1] if isinstance(n, ast.Constant))
    return read, written


def trespasses(package, source, owned):
    read, written = uses(source)
    height = heights()
    for table in sorted(written & owned.keys()):
        if owned[table] != package:
            yield f"writes {table}, which is {owned[table]}'s"
    for table in sorted(read & owned.keys()):
        if owned[table] != package and height[owned[table]] >= height[package]:
            yield f"reads {table}, which is {owned[table]}'s"
