"""Santander's export of movements, whose names may hold commas and are never quoted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from camara.core.text import one_line
from camara.integrations.bank import mapped
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row
from camara.integrations.bank.export_sheets import Export
from camara.integrations.bank.narrative import as_clabe, as_rfc
from camara.integrations.bank.values import BankStatement, Movement
from camara.integrations.tables.names import folded
from camara.integrations.tables.sheet import Cell, Line, raw_text

SANTANDER = ColumnMap(
    date="Fecha",
    text=("Descripcion", "Concepto"),
    amount="Importe",
    sign="Cargo/Abono",
    balance="Saldo",
    account="Cuenta",
    fee_texts=("COMISION", "COM", "IVA", "I V A", "ADMINISTRACION RENTA"),
    interest_texts=("ABO POR INTERESES", "ABONO POR INTERESES", "INTERESES"),
)

_CONCEPT, _PAYEES_ACCOUNT, _PAYERS_ACCOUNT, _WIDTH = 9, 11, 13, 21
_QUOTED = re.compile("'[0-9 ]*' *")
_CODE = re.compile("[0-9]{0,2} *")
_RFC = re.compile("(?:[A-ZÑ&]{3,4}[0-9]{6}[A-Z0-9]{0,3}|N/?[AD])? *")


def mended(export: Export) -> Export:
    """Return the export with the cells that a comma has split joined again."""
    names = list(map(folded, export.heading.names))
    if len(names) != _WIDTH or names[_PAYERS_ACCOUNT] != "ctaordenante":
        return export

    def lines() -> Iterator[Line]:
        for number, cells in export.sheet.lines():
            yield number, _joined(cells) if len(cells) > _WIDTH else cells

    return replace(export, sheet=replace(export.sheet, lines=lines))


def read_account(rows: Sequence[Row], columns: ColumnMap) -> list[BankStatement]:
    return mapped.read_account(rows, columns, _movement)


def _joined(cells: Sequence[Cell]) -> Sequence[Cell]:
    """The accounts are known by their apostrophes, and a return's code by the RFCs after it."""
    texts = list(map(raw_text, cells))
    while len(texts) > _WIDTH and not texts[-1].strip():
        texts.pop()
    accounts = [n for n in range(_PAYEES_ACCOUNT, len(texts)) if _QUOTED.fullmatch(texts[n])]
    if len(accounts) != 2 or accounts[1] - accounts[0] < 2:
        return cells
    payee, payer = accounts
    for code in range(payer + 2, len(texts) - 5):
        if _CODE.fullmatch(texts[code]) and all(map(_RFC.fullmatch, texts[code + 2 : code + 4])):
            starts = [
                _CONCEPT,
                payee - 1,
                payee,
                payee + 1,
                payer,
                payer + 1,
                *range(code, code + 6),
            ]
            parts = zip(starts, [*starts[1:], len(texts)], strict=True)
            return [*cells[:_CONCEPT], *(",".join(texts[start:end]) for start, end in parts)]
    return cells


def _movement(row: Row, columns: ColumnMap) -> Movement:
    def cell(name: str) -> str:
        return row.others.get(folded(name), "").strip("' ")

    is_return = row.credit > 0 and bool(cell("Codigo Devolucion").strip("0"))
    is_receipt = row.credit > 0 and not is_return
    role = "Ordenante" if is_receipt else "Beneficiario"
    clabe = as_clabe(cell("Cta Ordenante" if is_receipt else "Clabe Beneficiario"))
    rfc, name = as_rfc(cell(f"RFC {role}")), cell(f"Nombre {role}")
    found = mapped.movement(replace(row, clabe=clabe, rfc=rfc, name=name), columns)
    longer = "" if cell("Descripcion Larga") == row.texts[0] else cell("Descripcion Larga")
    return replace(
        found,
        text=one_line(f"{found.text} {longer}"),
        tracking_key=cell("Clave de Rastreo") or found.tracking_key,
        nature="return" if is_return else found.nature,
        return_reason=cell("Causa Devolucion") if is_return else found.return_reason,
    )
