"""A treasury that does only what Today says, through the use cases, and remembers nothing."""

from dataclasses import replace
from functools import partial

from camara.app.cases import accounts, approvals, bank, billing, paying
from camara.app.today import tasks
from camara.app.use_case import Caller
from camara.core.tasks import Do
from camara.invoicing.standing import complements_owed
from camara.payments import inbox
from camara.payments.bank_lines import waiting_lines
from camara.payments.orders import read_run
from camara.registry.parties import parties
from camara.sandbox.invoicers import Invoicers
from camara.sandbox.services import simulate
from tests.simulation.house import APPROVER, PLANNER
from tests.support.little_book import PORTFOLIO

_MOST_STEPS_A_DAY = 80


class OutlivedError(AssertionError):
    pass


class Follower:
    """`desk` stands for the telephone to the bank, and `clerk` for that to the payers."""

    def __init__(self, house, outsiders, desk, clerk, close):
        self._house, self._outsiders, self._desk, self._clerk = house, outsiders, desk, clerk
        self._close = close
        self._steps = {
            Do.CLOSE: self._close_if_due,
            Do.STAMP: lambda _: self._do("stamp", billing.stamp, alone=True),
            Do.SYNC: self._sync,
            Do.IDENTIFY: self._identify,
            Do.READ_FILE: self._see_to_the_file,
            Do.RECONCILE: lambda _: clerk.withdraw_false_statements(),
            Do.RESUME: lambda _: self._do("resume", bank.resume_payments, PORTFOLIO),
            Do.DEPOSIT: self._deposit,
            Do.COLLECT: self._chase,
            Do.RECOVER: self._chase,
            Do.PLAN_RUN: lambda _: self._do("plan", paying.plan_from_the_books, PORTFOLIO),
            Do.APPROVE_RUN: partial(self._on_the_run, paying.approve_run, by=APPROVER),
            Do.SEND_RUN: partial(self._on_the_run, paying.queue_run),
            Do.CANCEL_RUN: partial(self._on_the_run, paying.cancel_run),
            Do.RESOLVE_RUN: self._resolve,
            Do.TRACE_ORDERS: self._trace,
            Do.MEND_ACCOUNT: self._reinstate,
            Do.REINSTATE: lambda task: self._do(
                "reinstate", accounts.reinstate_account, task.subject, "it is open"
            ),
            Do.DECIDE_REQUEST: lambda task: self._do(
                "approve", approvals.approve, int(task.subject), by=APPROVER
            ),
            # What these lack is other tasks' to mend.
            Do.PAY_AGAIN: lambda _: None,
            Do.COVER_SHORTFALL: lambda _: None,
        }

    def today(self):
        house = self._house
        return house.read(tasks, house.database, house.context(APPROVER.name))

    def work(self):
        """Do each task once. One that a use case has done must be gone from the next list."""
        self._desk.sync()  # The exchange with the bank runs by itself.
        self._send_complements()
        tried, done = set(), None
        for _ in range(_MOST_STEPS_A_DAY):
            listed = [each for each in self.today() if each.yours]
            if done in listed:
                raise OutlivedError(f"this was done, and is still listed: {done}")
            task = next((each for each in listed if each not in tried), None)
            if task is None:
                return
            tried.add(task)
            self._house.note(f"Today says {task.do}", task.task)
            done = task if self._steps[task.do](task) else None
        raise AssertionError("Today never runs out of tasks")

    def _close_if_due(self, task):
        if task.due_on > self._house.today:
            return False
        self._close(
            task.subject, lambda period: self._do("close", billing.close_period, PORTFOLIO, period)
        )
        return True

    def _sync(self, _):
        self._desk.sync()

    def _identify(self, task):
        waiting = self._house.read(waiting_lines, PORTFOLIO)
        self._clerk.explain_all([n for n in waiting if task.subject in ("", str(n))])

    def _see_to_the_file(self, task):
        [file] = (n for n in self._house.read(inbox.files) if n.number == int(task.subject))
        self._clerk.withdraw_false_statements() if file.unplaced else self._clerk.dismiss_replies()

    def _deposit(self, task):
        self._outsiders.operator_deposits(task.amount)
        self._desk.sync()

    def _chase(self, _):
        self._clerk.chase()

    def _on_the_run(self, case, task, by=PLANNER):
        name = task.do.replace("_", " ")
        return self._do(name, case, PORTFOLIO, int(task.subject), by=by)

    def _resolve(self, task):
        run = self._house.read(read_run, PORTFOLIO, int(task.subject))
        arrived = self._desk.has_arrived(run)
        return self._do("resolve", paying.resolve_run, PORTFOLIO, run.number, arrived=arrived)

    def _trace(self, task):
        run = self._house.read(read_run, PORTFOLIO, int(task.subject))
        for order in self._desk.never_paid(run):
            self._do("reject", paying.reject_order, PORTFOLIO, order.id, "unpaid")

    def _reinstate(self, task):
        clabe = self._house.read(parties, self._house.today)[task.subject].clabe
        return self._do("reinstate", accounts.reinstate_account, clabe, "it is open")

    def _send_complements(self):
        """The sellers send theirs unasked."""
        house = self._house

        def upload(tx):
            invoicers = Invoicers(house.installation, tx, PORTFOLIO)
            for owed in list(complements_owed(tx, house.context(), PORTFOLIO)):
                assert not invoicers.send("pago", invoicers.complement(owed)).faults

        if any(each.do == Do.CHASE_COMPLEMENT for each in self.today()):
            house.transact("complements come", upload)

    def _do(self, name, case, *arguments, by=PLANNER, alone=False, **options):
        """Return whether it was done. With `alone`, it opens its own transactions."""
        house = self._house
        here = replace(house.installation, simulator=simulate, simulated=house.simulated)
        caller = Caller(here, by, lambda: None)

        def call(tx=None):
            case(replace(caller, tx=tx), *arguments, **options)
            return True

        return house.insist(name, call) if alone else house.transact(name, call, arguments[1:])
