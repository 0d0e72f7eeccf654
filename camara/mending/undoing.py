"""Undoing a decision on a bank line, which takes two people and a reason."""

from collections.abc import Sequence

from camara.access import requests
from camara.access.requests import Request
from camara.billing.open_items import applied_to, items_opened_by
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx
from camara.ledger.journal import last_seq, lock_ledger
from camara.ledger.kinds import Kind
from camara.mending.log import Act, Mending, checked_reason, note_mending, summary_of
from camara.mending.reversal import undue_debts_of
from camara.mending.unmatching import Unmatching, paid_by
from camara.payments.bank_lines import BankLine, read_line
from camara.payments.booking import described
from camara.payments.matching import match_waiting
from camara.payments.suspense import Decision, assign
from camara.payments.verdicts import Match
from camara.registry.versions import hold_inputs


def request_undo(tx: Tx, context: Context, portfolio: str, name: str, reason: str) -> Request:
    """Rehearse it, so that the request shows all that it would do."""
    reason, line = checked_reason(reason), _matched_line(tx, portfolio, name)
    with tx.attempt(keep=False):
        undone = _undo(tx, context, portfolio, line, reason)
    what = say("Undo {} in {}, now “{!t}”", described(line), portfolio, line.note)
    same = _same(portfolio, line, undone)
    more = {"reason": reason, "holds": sorted(undone.reduced)}
    summary = summary_of(what, reason, undone.effects)
    return requests.ask(tx, context, Act.UNDO, summary, same, besides=more)


def apply_undo(tx: Tx, context: Context, request: Request) -> None:
    portfolio, reason = request.content["portfolio"], request.content["reason"]
    line = _matched_line(tx, portfolio, request.content["line"])
    before = last_seq(tx, portfolio)
    undone = _undo(tx, context, portfolio, line, reason)
    requests.check_same(request, _same(portfolio, line, undone))
    done = Mending(Act.UNDO, str(line), line.movement.amount, reason, undone.effects, request)
    note_mending(tx, context, portfolio, done, before)


def unmatch_taken_out(
    tx: Tx, context: Context, portfolio: str, lines: Sequence[BankLine], why: str
) -> Sequence[str]:
    """Undo the matches of lines that the bank itself has taken out, and take them off the books."""
    before, undone = last_seq(tx, portfolio), Unmatching(tx, context, portfolio, why)
    undone.take_out(lines)
    names, amount = ", ".join(map(str, lines)), total(each.movement.amount for each in lines)
    done = Mending(Act.RESTATEMENT, names, amount, why, undone.effects)
    note_mending(tx, context, portfolio, done, before)
    return undone.effects


def assign_line(tx: Tx, context: Context, portfolio: str, name: str, decide: Decision) -> BankLine:
    """Decide a waiting line. If it was undone, or undoes another, mend what came in between."""
    line = assign(tx, context, portfolio, name, decide)
    if line.undone and line.kind == Match.RECEIPT:
        _check_not_given_twice(tx, portfolio, line)
    if line.undone or line.kind in (Match.CANCELLED, Match.DEPOSIT):
        why, before = say("Applied again, after {}", line), last_seq(tx, portfolio)
        later = Unmatching(tx, context, portfolio, why)
        later.make_room_for(line)
        if later.effects:
            done = Mending(Act.REAPPLICATION, str(line), line.movement.amount, why, later.effects)
            note_mending(tx, context, portfolio, done, before)
    match_waiting(tx, context, portfolio)  # Such as the return of an order that this settles.
    return read_line(tx, portfolio, name)


def keep_line(tx: Tx, context: Context, portfolio: str, name: str, decide: Decision) -> BankLine:
    """Keep a line for the safety net, though it was taken for an excess and is to be sent back.

    That needs no second person while all of it is still there, as no money leaves.
    """
    lock_ledger(tx, portfolio)
    line = read_line(tx, portfolio, name)
    opened = items_opened_by(tx, portfolio, line.match_key) if line.kind == Match.RECEIPT else []
    if [each.open for each in opened] == [line.movement.amount]:
        why, before = say("It was no excess"), last_seq(tx, portfolio)
        undone = _undo(tx, context, portfolio, line, why)
        done = Mending(Act.REAPPLICATION, str(line), line.movement.amount, why, undone.effects[:-1])
        note_mending(tx, context, portfolio, done, before)
    return assign_line(tx, context, portfolio, name, decide)


def _check_not_given_twice(tx: Tx, portfolio: str, line: BankLine) -> None:
    """Refuse to credit a line to a party that was refunded it, and has been let off that debt."""
    party, _ = paid_by(tx, portfolio, line)
    for debt in undue_debts_of(tx, portfolio, line):
        for applied in applied_to(tx, portfolio, debt.folio) if debt.party == party else ():
            if Kind.ADJUSTMENT.is_of(applied.entry_key):
                raise RefusedError(
                    "{} was already refunded to {}, and that debt, {}, was adjusted away. Reverse "
                    "the adjustment first, or the same money would go out twice.",
                    line,
                    party,
                    debt.folio,
                )


def _matched_line(tx: Tx, portfolio: str, name: str) -> BankLine:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    line = read_line(tx, portfolio, name)
    if not line.matched:
        raise RefusedError("{} is waiting, so there is nothing to undo.", line)
    if line.kind == Match.TAKEN_OUT:
        raise RefusedError(
            "{} is on no statement. To have it back, withdraw the statement that took it out, or "
            "read again the file that showed it.",
            line,
        )
    return line


def _undo(tx: Tx, context: Context, portfolio: str, line: BankLine, reason: str) -> Unmatching:
    undone = Unmatching(tx, context, portfolio, say("Undone: {}", reason))
    undone.unmatch([line], by_hand=True)
    undone.effects.append(say("{} waits for a person to assign it", line))
    return undone


def _same(portfolio: str, line: BankLine, undone: Unmatching) -> dict[str, object]:
    return {
        "portfolio": portfolio,
        "line": str(line),
        "match": line.match_key,
        "does": undone.digest,
    }
