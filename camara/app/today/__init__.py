"""What needs treasury today. It follows from the books, so a task goes when its cause does."""

from camara.app.today import accounting, bank, billing, house, paying, risks
from camara.app.today.desk import Desk
from camara.context import Context
from camara.core.tasks import Do, Task
from camara.db.database import Database, Tx
from camara.registry.contracts import trust_accounts

# What a shadow installation leaves to the system beside it.
_LEAVING = (Do.STAMP, Do.PLAN_RUN, Do.APPROVE_RUN, Do.SEND_RUN, Do.TEST_ACCOUNT, Do.DEPOSIT)
_OF_A_PORTFOLIO = (*bank.FINDERS, *risks.FINDERS, *paying.FINDERS, *billing.FINDERS)


def tasks(tx: Tx, database: Database, context: Context) -> list[Task]:
    """List one's own tasks first, by deadline and then the gravest first."""
    desks = [Desk(tx, database, context, name) for name in trust_accounts(tx)]
    found = [task for find in _OF_A_PORTFOLIO for desk in desks for task in find(desk)]
    found += (task for find in (*house.FINDERS, *accounting.FINDERS) for task in find(tx, context))
    found = [task for task in found if not (context.is_shadow and task.do in _LEAVING)]
    return sorted(found, key=lambda task: (not task.yours, max(task.due_on, context.today)))
