"""An export's rows as a statement, by what its column map says."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from camara.core.errors import InputError
from camara.core.text import one_line, unaccented
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row
from camara.integrations.bank.narrative import RETURNED, as_clabe, as_rfc, with_spei_details
from camara.integrations.bank.references import real_reference
from camara.integrations.bank.running_balance import breaks, by_the_day, statement_of
from camara.integrations.bank.values import BankStatement, Movement


def read_account(
    rows: Sequence[Row],
    columns: ColumnMap,
    interpret: Callable[[Row, ColumnMap], Movement] | None = None,
) -> list[BankStatement]:
    """The statement of one account's rows, in the file's order or its reverse."""
    if all(row.debit <= 0 for row in rows):
        # Some banks give every debit a minus sign. Among unsigned ones, it marks a reversal.
        rows = [replace(row, debit=-row.debit) for row in rows]
    if all(row.has_balance for row in rows):
        ordered = _oldest_first(list(rows), columns.newest_first)
    else:
        ordered = by_the_day(rows[::-1] if columns.newest_first else rows)
    movements = [(interpret or movement)(row, columns) for row in ordered]
    return [statement_of(rows[0].account, ordered, movements)]


def _oldest_first(rows: list[Row], newest_first: bool | None) -> list[Row]:
    if newest_first is not None:
        return rows[::-1] if newest_first else rows
    best, other = sorted((rows, rows[::-1]), key=_disorder)
    is_tie = _disorder(best) == _disorder(other) and not breaks(best)
    if is_tie and best[-1].balance != other[-1].balance:
        raise InputError(
            "{!t}: the balances follow both upwards and downwards, so the order of the rows "
            "is in doubt: set newest_first in the column map",
            rows[0].place,
        )
    return best


def _disorder(rows: Sequence[Row]) -> tuple[bool, int]:
    """Dates come first, or a line missing between two days could pass for the other order."""
    steps = [(row.day > before.day) - (row.day < before.day) for before, row in pairwise(rows)]
    return sum(steps) < 0, len(breaks(rows))


def movement(row: Row, columns: ColumnMap) -> Movement:
    label = _plain(row.texts[0])
    is_return = row.credit > row.debit and RETURNED.match(label)
    line = Movement(
        nature="return" if is_return else "transfer",
        date=row.day,
        amount=row.credit - row.debit,
        text=one_line(" ".join(row.texts)),
        bank_reference=real_reference(row.reference),
        counterparty_name=row.name,
        counterparty_clabe=as_clabe(row.clabe),
        counterparty_rfc=as_rfc(row.rfc),
    )
    detailed = with_spei_details(line, line.text)
    # The text of a line with another party's account may be that party's own.
    if detailed.counterparty_clabe:
        return detailed
    if line.amount < 0 and _begins(label, columns.fee_texts):
        return replace(line, nature="fee")
    if line.amount > 0 and _begins(label, columns.interest_texts):
        return replace(line, nature="interest")
    return detailed


def _begins(text: str, beginnings: Sequence[str]) -> bool:
    """In whole words or their plurals, so that IVA is not found in IVAN."""
    return any(
        re.match(rf"{re.escape(_plain(each))}(?:(?<![A-Z])|(?:E?S)?(?![A-Z]))", text)
        for each in beginnings
    )


def _plain(text: str) -> str:
    return one_line(unaccented(text)).upper()
