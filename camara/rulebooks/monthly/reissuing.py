"""Cancelling a wrong document before it is due, and issuing it again (Guide 9.4.13).

One side of a portfolio cannot change alone. So the period is closed anew, and every statement that
comes out different is replaced with it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.billing.cancelling import Replaced, cancel_statement
from camara.billing.issuing import issue
from camara.billing.open_items import items_named
from camara.billing.results import closes
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import Fuf
from camara.ledger.journal import find_entries, lock_ledger, post
from camara.ledger.kinds import Kind
from camara.registry.versions import hold_inputs
from camara.rulebooks.monthly.drafting import draft
from camara.rulebooks.monthly.rulebook import MonthlyRulebook
from camara.rulebooks.monthly.statement_xml import statement_xml
from camara.settlement.closes import Close
from camara.settlement.editions import CURRENT_EDITION
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement

_Content = set[tuple[str, Decimal, Decimal]]


@dataclass(frozen=True, slots=True)
class _Issued:
    fuf: str
    fuec: str
    close: int
    period: str
    amount: Decimal
    iva: Decimal
    due_on: date


def reissue(
    tx: Tx, context: Context, wrong: Fuf, reason: str, *, same_amounts: bool = False
) -> list[Replaced]:
    name, newest = wrong.portfolio, hold_inputs(tx)
    lock_ledger(tx, name)
    done = closes(tx, name)
    old = _documents_of_last_period(tx, wrong, done)
    last, first = done[-1], next(each for each in done if each.period == done[-1].period)
    if last.is_history:
        raise RefusedError("{} is history, and can only be corrected by a note.", wrong)
    version = last.input_version if same_amounts else newest
    edition = last.edition if same_amounts else CURRENT_EDITION
    if last.revision and (old[str(wrong)].close, context.today, newest) == (
        last.number, last.issued_on, last.input_version,
    ):  # fmt: skip
        return []

    close = Close(last.number + 1, last.period, context.today, version, last.revision + 1, edition)
    earlier = [each for each in done if each.period < last.period]
    dates = _dates(context, first)
    rulebook = context.rulebook(tx, name)
    assert isinstance(rulebook, MonthlyRulebook)  # Only those issue a `Fuf`.
    drafted = draft(rulebook, close, earlier, dates)
    new = {
        str(d.fuf): (statement, d) for statement in drafted.statements for d in statement.documents
    }
    contents = {
        fuf: {(str(n.ful), n.amount, n.iva) for n in d.lines} for fuf, (_, d) in new.items()
    }
    changed = {str(wrong)} | _differing(_contents(tx, name, old), contents)
    _refuse_if_due(context.today, [old[fuf] for fuf in sorted(changed & old.keys())])

    fuecs = {old[fuf].fuec if fuf in old else str(new[fuf][0].fuec) for fuf in changed}
    fuecs |= _held_otherwise(tx, name, drafted.statements)
    kept_dates = {fuf: row.due_on for fuf, row in old.items() if fuf not in changed}
    replacements = {
        str(each.fuec): _with_due_dates(each, kept_dates)
        for each in drafted.statements
        if str(each.fuec) in fuecs
    }
    nets = {
        fuec: cancel_statement(tx, context, name, fuec, close.number, reason)
        for fuec in sorted(fuecs)
    }
    issue(tx, context, drafted.heading, list(replacements.values()), statement_xml)
    rounding = find_entries(tx, name, [Kind.IVA_ROUNDING.key(last.number)]).values()
    undone = [entry.reversed(context.today, say("Reissued")) for entry in rounding]
    post(tx, name, context.actor, [*undone, *drafted.entries])
    record(tx, context.actor, "reissue", name, fuf=wrong, reason=reason, statements=sorted(fuecs))
    return [
        Replaced(fuec, net, now.net if now else ZERO, now.due_on if now else None)
        for fuec, net, now in ((fuec, net, replacements.get(fuec)) for fuec, net in nets.items())
    ]


def _documents_of_last_period(tx: Tx, wrong: Fuf, done: Sequence[Close]) -> dict[str, _Issued]:
    rows = tx.all(
        _Issued,
        "SELECT fuf, fuec, close, period, amount, iva, d.due_on "
        "FROM document d JOIN statement USING (portfolio, fuec, close) "
        "WHERE portfolio = :portfolio AND (period = :period OR fuf = :fuf)",
        portfolio=wrong.portfolio,
        period=str(done[-1].period) if done else "",
        fuf=str(wrong),
    )
    found = {row.fuf: row for row in rows}
    if str(wrong) not in found:
        raise NotFoundError("There is no document {}.", wrong)
    if found[str(wrong)].period != str(done[-1].period):
        raise RefusedError(
            "A later period is closed, so {} can only be corrected by a note.", wrong
        )
    return found


def _dates(context: Context, first: Close) -> Dates:
    """A replacement keeps the period's dates, unless it is late: then it joins the next cycle."""
    rules, calendar = context.rules, context.calendar
    start = max(first.issued_on, first.period.scheduled_on(rules, calendar))
    if context.today > calendar.add(start, rules.deadlines.invoice_latest):
        following = Period(first.period.last_month + 1)
        start = max(following.scheduled_on(rules, calendar), context.today)
    dates = Dates.counted(context.today, start, rules.deadlines, calendar)
    return replace(dates, invoice_by=max(dates.invoice_by, context.today))


def _contents(tx: Tx, portfolio: str, documents: Mapping[str, _Issued]) -> dict[str, _Content]:
    found: dict[str, _Content] = defaultdict(set)
    for row in tx.rows(
        "SELECT fuf, ful, amount, iva FROM statement_line WHERE portfolio = :p AND fuf = ANY(:all)",
        p=portfolio,
        all=list(documents),
    ):
        found[row.fuf].add((row.ful, row.amount, row.iva))
    return found


def _differing(old: Mapping[str, _Content], new: Mapping[str, _Content]) -> set[str]:
    return {fuf for fuf in {*old, *new} if old.get(fuf) != new.get(fuf)}


def _held_otherwise(tx: Tx, portfolio: str, statements: Sequence[Statement]) -> set[str]:
    """Statements with the same lines as before, but of which more must now be held."""
    holding = {str(each.fuec): each.held for each in statements if each.held}
    for item in items_named(tx, portfolio, holding):
        holding[item.fuec or ""] -= item.held
    return {fuec for fuec, more in holding.items() if more > 0}


def _refuse_if_due(today: date, documents: Sequence[_Issued]) -> None:
    for document in documents:
        if document.due_on <= today:
            raise RefusedError(
                "{} would be replaced, but it fell due on {}. Changed inputs will go on the "
                "next statement's notes. --same-amounts leaves them out.",
                document.fuf,
                document.due_on,
            )


def _with_due_dates(statement: Statement, kept: Mapping[str, date]) -> Statement:
    documents = (replace(d, due_on=kept.get(str(d.fuf), d.due_on)) for d in statement.documents)
    return replace(statement, documents=tuple(documents))
