"""Columns that a map does not name, and that still say what a line is: sign, currency, account."""

from collections.abc import Sequence
from itertools import islice

from camara.core.errors import InputError
from camara.integrations.bank.export_sheets import Export
from camara.integrations.tables.names import folded
from camara.integrations.tables.sheet import text_of

_DEBITS = "cargo cargos cgo car debito debit deb dr db retiro ret egreso salida debe"
_CREDITS = "abono abonos abo credito credit cred cre cr deposito dep ingreso entrada haber a h"
_SIGNS = {"-": -1, "+": 1} | dict.fromkeys(_DEBITS.split(), -1) | dict.fromkeys(_CREDITS.split(), 1)
# C is a cargo or a credit, and D a debit or a depósito. Only the column's name can tell.
_LETTERS = dict.fromkeys(("cargoabono", "abonocargo", "ca"), {"c": -1}) | dict.fromkeys(  # noqa: RUF024
    ("dc", "cd", "drcr", "crdr", "debitocredito", "creditodebito", "debitcredit", "creditdebit"),
    {"d": -1, "c": 1},
)
_SIGN_NAMES = {*_LETTERS, "signo", "sign", "naturaleza"}
_ACCOUNT_NAMES = {"cuenta", "nocuenta", "numerocuenta", "numcuenta", "cta", "account"}
_CURRENCY_NAMES = {"moneda", "divisa", "currency"}
_ROWS_LOOKED_AT = 500


def account_column(export: Export) -> int | None:
    return next(iter(_unmapped(export, _ACCOUNT_NAMES)), None)


def currency_columns(export: Export) -> list[int]:
    return _unmapped(export, _CURRENCY_NAMES)


def sign_column(export: Export, dated: Sequence[Sequence[str]]) -> int | None:
    """Find it by its name, or else by what some of the lines have in it."""
    if export.columns.sign:
        return [folded(name) for name in export.heading.names].index(folded(export.columns.sign))
    if not export.columns.amount:
        return None
    if named := _unmapped(export, _SIGN_NAMES):
        return named[0]
    for place in _unmapped(export):
        values = {_word(cells[place]) for cells in dated if place < len(cells)}
        # A dash alone also stands for nothing, unless the column is said to hold a kind.
        is_a_kind = folded(export.heading.names[place]).startswith("tipo")
        if values and values <= {*_SIGNS, "c", "d"} and (is_a_kind or values != {"-"}):
            return place
    return None


def first_lines(export: Export) -> list[list[str]]:
    lines = (cells for number, cells in export.sheet.lines() if number > export.heading.row)
    return [list(map(text_of, cells)) for cells in islice(lines, _ROWS_LOOKED_AT)]


def sign_of(export: Export, place: int, text: str) -> int:
    name, debits = export.heading.names[place], export.columns.debit_signs
    if debits and text:
        return -1 if _word(text) in map(_word, debits) else 1
    if sign := (_SIGNS | _LETTERS.get(folded(name), {})).get(_word(text)):
        return sign
    raise InputError(
        "column {}, value {!r}: it is not clear whether this is a debit. Set `sign` and "
        "`debit_signs` in the column map",
        name,
        text[:40],
    )


def _word(text: str) -> str:
    return folded(text) or text.strip("' ").replace("−", "-")


def _unmapped(export: Export, among: set[str] | None = None) -> list[int]:
    mapped = set(map(folded, export.columns.names))
    names = enumerate(map(folded, export.heading.names))
    return [n for n, name in names if name not in mapped and (among is None or name in among)]
