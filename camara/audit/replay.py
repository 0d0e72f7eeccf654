"""Calculating every close again, from its own inputs, rule tables, calendar and formulas."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from camara import archive
from camara.billing.calendars import with_calendar_of
from camara.billing.results import closes
from camara.config.rules import rules_with
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.rulebooks import rulebook_of
from camara.settlement.closes import Close
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Replayed:
    portfolio: str
    period: str
    revision: int
    lines: int
    differences: Sequence[str]


def replay(tx: Tx, context: Context, portfolio: str) -> Iterator[Replayed]:
    """A close builds on the stored results of earlier ones, each of which is itself compared."""
    for close in closes(tx, portfolio):
        key = {"portfolio": portfolio, "close": close.number}
        this_close = "WHERE portfolio = :portfolio AND close = :close"
        calculated = tx.rows(
            "SELECT period, content FROM calculation "
            f"JOIN rule_table ON digest = rules {this_close}",
            **key,
        )
        billed = tx.column(f"SELECT period FROM issued_line {this_close}", **key)
        differences = [
            say("{} is billed, but was never calculated", each)
            for each in sorted(set(billed) - {row.period for row in calculated})
        ]
        for row in calculated:
            then = with_calendar_of(tx, context, portfolio, close.number)
            rulebook = replace(then, rules=rules_with(row.content)).rulebook(tx, portfolio)
            try:
                differences += rulebook.replay(close, Period.parse(row.period))
            except RefusedError as gap:
                differences.append(one_line(str(gap)))
        differences += _against_the_archive(tx, portfolio, close)
        yield Replayed(portfolio, str(close.period), close.revision, len(billed), differences)


def _against_the_archive(tx: Tx, portfolio: str, close: Close) -> Iterator[str]:
    """What the party was sent has the very lines that were compared."""
    for statement in tx.rows(
        """
        SELECT fuec, xml, ARRAY(
            SELECT concat_ws(' ', fuf, ful, round(amount, 2), round(iva, 2)) FROM issued_line l
            WHERE (l.portfolio, l.fuec, l.close) = (s.portfolio, s.fuec, s.close)
        ) AS lines FROM issued_statement s WHERE portfolio = :portfolio AND close = :close
        """,
        portfolio=portfolio,
        close=close.number,
    ):
        try:
            sent = rulebook_of(portfolio).lines_in(archive.fetch(tx, statement.xml) or b"")
        except InputError:
            yield say("the XML of {} cannot be read", statement.fuec)
            continue
        if sent != set(statement.lines):
            yield say("the XML of {} does not have the lines on record", statement.fuec)
