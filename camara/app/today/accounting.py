"""The tasks of the accounting month."""

from collections.abc import Iterator

from camara.accounting.findings import findings
from camara.accounting.letters import letters
from camara.accounting.locking import locked_through
from camara.audit.regulator import report_to_file
from camara.context import Context
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx


def _month_to_lock(tx: Tx, context: Context) -> Iterator[Task]:
    """A house that has never locked a month is not asked to."""
    last = locked_through(tx)
    if last and (month := last + 1).last_day < context.today:
        due_on = (month + 1).first_day.replace(day=context.rules.accounting.lock_day)
        yield Task(Do.LOCK_MONTH, say("Lock the books of {}.", month), due_on, subject=str(month))


def _findings(tx: Tx, context: Context) -> Iterator[Task]:
    for each in findings(tx, context):
        yield Task(Do.LOOK_INTO, each.finding, context.today, each.portfolio, each.key, each.amount)


def _unanswered_letters(tx: Tx, context: Context) -> Iterator[Task]:
    """They are listed from their deadline, for as long again."""
    days = context.rules.accounting.answer_business_days
    for each in (n for n in letters(tx) if n.answer == "awaited" and not n.is_replaced):
        due_on = context.calendar.add(each.issued_on, days)
        if due_on < context.today <= context.calendar.add(due_on, days):
            text = say("{} has not answered letter {}.", each.party, each.letter)
            yield Task(Do.CHASE_LETTER, text, due_on, each.portfolio, each.party, yours=False)


FINDERS = (_month_to_lock, _findings, _unanswered_letters, report_to_file)
