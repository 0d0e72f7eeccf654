"""Taking in the bank's statements: the books are brought to what they add up to, and matched."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx
from camara.integrations.bank import BankStatement
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments import statements
from camara.payments.bank_lines import BankLine, lines_between
from camara.payments.history import History, history_of
from camara.payments.line_changes import add_lines, confirm_lines, note_notified
from camara.payments.matching import match_waiting
from camara.payments.opening import booked_opening
from camara.payments.pairing import DATE_DRIFT, NOTIFIED, NOTIFIED_MARKS, SAME_HOURS, pair
from camara.payments.statement_checks import account_of, check_amounts, check_dates
from camara.payments.stretches import Stated, Statement, movements
from camara.registry.bank_accounts import TrustAccount, bank_accounts


class UnplacedError(InputError):
    """A sound statement does not fit among the others. Another, or a person, may settle that."""


@dataclass(frozen=True, slots=True)
class Aftermath:
    """What booking sets off in the packages above this one, in the same transaction."""

    follow_up: Callable[[Tx, Context, str], None]
    # Undoes the matches of some lines, takes them off the books for a reason, and says what it did.
    take_out: Callable[[Tx, Context, str, Sequence[BankLine], str], Sequence[str]]


def take_statements(
    tx: Tx,
    context: Context,
    files: Mapping[str, Sequence[BankStatement]],
    aftermath: Aftermath,
    *,
    latest: bool = False,
) -> str:
    """Book the statements of some files, and say what they were in a few words.

    `latest` is a person's word that they are later than any which they contradict.
    """
    accounts, owned = bank_accounts(tx), defaultdict(list)
    for file, content in files.items():
        for given in content:
            account = account_of(given, accounts)
            check_amounts(given)
            check_dates(given, context, context.rulebook(tx, account.portfolio).earliest_day())
            owned[account].append((file, given))
    portfolios = sorted({each.portfolio for each in owned})
    for portfolio in portfolios:
        lock_ledger(tx, portfolio)
    added = taken_out = 0
    for account in (each for each in accounts if each in owned):
        new = []
        for file, given in owned[account]:
            statement = statements.record_statement(tx, context.today, account, file, given)
            if statement and given.is_notification:
                added += _notify(tx, context, account, statement, repeats=given.is_report)
            elif statement:
                new.append(statement)
        if new:
            more, fewer = _book(tx, context, account, new, aftermath, latest=latest)
            added, taken_out = added + len(more), taken_out + len(fewer)
    for portfolio in portfolios:
        match_waiting(tx, context, portfolio)
        aftermath.follow_up(tx, context, portfolio)
    said = say("{} of {!t}", counted(added, "new line"), ", ".join(portfolios) or "no account")
    return say("{}, and {:,} taken out", said, taken_out) if taken_out else said


def rebook(
    tx: Tx,
    context: Context,
    portfolio: str,
    account: str,
    history: History,
    days: tuple[date, date],
    take_out: Callable[[Sequence[BankLine]], None],
) -> tuple[list[BankLine], list[BankLine]]:
    """Bring the lines of some days to a history that has every statement of those days.

    Return the lines that are new, and those that were taken out.
    """
    first, last = days
    stated = [
        n for n in history.lines if first - DATE_DRIFT <= n.movement.date <= last + DATE_DRIFT
    ]
    lines = lines_between(tx, portfolio, account, first - DATE_DRIFT, last + DATE_DRIFT)
    booked, notified = ([n for n in lines if n.stated == side] for side in (True, False))
    pairs = pair([each.movement for each in booked], movements(stated), SAME_HOURS)
    kept = {booked[old].number: stated[new] for new, old in pairs.items()}
    # A line whose day the bank has changed is booked again, as lateness goes by that day.
    moved = [
        each
        for each in booked
        if each.number in kept and each.movement.date != kept[each.number].movement.date
        if first <= each.movement.date <= last or first <= kept[each.number].movement.date <= last
    ]
    gone = [n for n in booked if n.number not in kept and first <= n.movement.date <= last]
    new = [n for at, n in enumerate(stated) if at not in pairs and first <= n.movement.date <= last]
    new += (kept.pop(each.number) for each in moved)

    announced = pair([each.movement for each in notified], movements(new), NOTIFIED)
    shown = [(n, kept[n.number]) for n in booked if n.number in kept]
    shown = [(line, now) for line, now in shown if first <= line.movement.date <= last]
    shown += ((notified[old], new[place]) for place, old in announced.items())
    confirm_lines(tx, portfolio, shown)
    if gone := gone + moved:
        take_out(gone)
    fresh = [each for place, each in enumerate(new) if place not in announced]
    return add_lines(tx, context, portfolio, account, fresh, "statement"), gone


def described(line: BankLine) -> str:
    return say("{} of {}, for {:,}", line, line.movement.date, line.movement.amount)


def _book(
    tx: Tx,
    context: Context,
    account: TrustAccount,
    new: Sequence[Statement],
    aftermath: Aftermath,
    *,
    latest: bool,
) -> tuple[list[BankLine], list[BankLine]]:
    days = min(each.first_day for each in new), max(each.last_day for each in new)
    portfolio, numbers = account.portfolio, {each.number for each in new}
    found = statements.headings(tx, portfolio, account.key)
    others = [each for each in statements.around(found, *days) if each.number not in numbers]
    old = list(statements.with_lines(tx, portfolio, others))
    history = history_of([*old, *new])
    if history.doubts:
        _refuse_new_doubts(history, history_of(old), latest=latest)
    if not (account.key or any(each.counts and each.first_day < days[0] for each in found)):
        _refuse_before_the_opening(tx, portfolio, history, history_of(old))

    def take_out(lines: Sequence[BankLine]) -> None:
        why = say("Taken out by the bank, in statement {}", new[-1].name)
        body = joined("\n", aftermath.take_out(tx, context, portfolio, lines, why))
        subject = say("The bank has taken {} out of {}", counted(len(lines), "line"), portfolio)
        raise_notice(tx, context.today, f"{portfolio}:restated:{new[0].number}", subject, body)

    return rebook(tx, context, portfolio, account.key, history, days, take_out)


def _refuse_new_doubts(now: History, before: History, *, latest: bool) -> None:
    for leaves_a_gap in (True,) if latest else (True, False):
        found, known = (
            [n for n in h.doubts if n.leaves_a_gap == leaves_a_gap] for h in (now, before)
        )
        if len(found) <= len(known):
            continue
        names = found[-1].one.name, found[-1].other.name
        if leaves_a_gap:
            raise UnplacedError(
                "statements {!r} and {!r} disagree, and to book the later would leave a balance "
                "that the bank has not stated. Get the other days again, or withdraw what is wrong",
                *names,
            )
        raise UnplacedError(
            "statements {!r} and {!r} tell the same hours differently, and neither says that it is "
            "the later. Ask the bank. Then read this file again as the latest, or dismiss it",
            *names,
        )


def _refuse_before_the_opening(tx: Tx, portfolio: str, now: History, before: History) -> None:
    """The opening balance stands for all that came before, which would then be booked twice."""
    opening = booked_opening(tx, portfolio)
    if opening and before.stretches and now.stretches[0].opening != before.stretches[0].opening:
        raise UnplacedError(
            "statement {!r} tells what the opening balance of {:,} already stands for. Withdraw "
            "that first",
            now.stretches[0].first.name,
            opening.postings[0].amount,
        )


def _notify(
    tx: Tx, context: Context, account: TrustAccount, told: Statement, *, repeats: bool
) -> int:
    """Book a notification's new lines. Each is notified once, unless it comes in a report."""
    portfolio, seen = account.portfolio, list(told.movements)
    days = told.first_day - DATE_DRIFT, told.last_day + DATE_DRIFT
    lines = lines_between(tx, portfolio, account.key, *days)
    evidence = (*NOTIFIED_MARKS, *SAME_HOURS) if repeats else NOTIFIED_MARKS
    pairs = pair([each.movement for each in lines], seen, evidence)
    known = [lines[old] for old in pairs.values()]
    seen = [each for place, each in enumerate(seen) if place not in pairs]
    taken = set(pairs.values())
    silent = [each for place, each in enumerate(lines) if not (each.notified or place in taken)]
    pairs = pair([each.movement for each in silent], seen, NOTIFIED)
    note_notified(tx, portfolio, [*known, *(silent[old] for old in pairs.values())], told.number)
    new = [Stated(each, told, None) for place, each in enumerate(seen) if place not in pairs]
    return len(add_lines(tx, context, portfolio, account.key, new, "notification"))
