"""Treasury's day. It is forgetful and repeats itself, but what it says of the bank is true."""

from functools import partial

from camara.app.banks import file_writer
from camara.app.cases import paying
from camara.app.exchange import sync
from camara.app.use_case import Caller
from camara.payments import outbox
from camara.payments.gate import Remedy, cancelled_in_doubt, why_held
from camara.payments.orders import IN_TRANSIT, open_run, runs
from camara.payments.refused_accounts import refused_accounts, reinstate_account
from camara.payments.replies import reject_order
from camara.payments.runs import approve_run, plan_run, send_run
from camara.payments.stop import resume_payments
from tests.simulation.dice import Dice
from tests.simulation.house import APPROVER, PLANNER
from tests.simulation.mortal import IN_A_SYNC
from tests.support.little_book import PORTFOLIO

WHIMS = [
    "cancel a planned run",
    "cancel an approved run",
    "cancel a queued run",
    "leave a run for another day",
    "send twice",
    "send again once delivered",
    "cancel too late",
    None,
]


# A debit can be explained only once the credit that it hangs on has been.
_ROUNDS_OF_EXPLAINING = 2


class Treasurer:
    def __init__(self, house, outsiders, mischief, portfolio=PORTFOLIO, clerk=None):
        self._portfolio, self._clerk = portfolio, clerk
        self._house, self._outsiders, self._mischief = house, outsiders, mischief
        self._dice = Dice(house.seed, "treasurer")
        self._whims = self._dice.deck(WHIMS)
        self._taken_up = None
        # What the latest plan left out.
        self.left_out = []

    def work(self):
        """Returns the problems that the day's last sync reported."""
        if self._dice.chance(0.4):  # So the bank's word may come before its files do.
            self._ask_the_bank()
        problems = self.sync()
        if self._house.calm or self._dice.chance(0.8):
            if self._clerk:
                self._clerk.work()
            self._ask_the_bank()
        self._clear_the_way()
        run = self._next_run()
        if run is None:
            return problems
        return self._send(run, None if self._house.calm else next(self._whims))

    def sync(self):
        house = self._house
        queued = house.read(partial(runs, delivery=["queued"]), self._portfolio)
        payees = [order.payment.clabe for run in queued for order in run.orders]
        doom = self._mischief.meet_delivery(payees) if queued else None
        result = house.insist(
            "sync",
            lambda: sync(house.installation, house.context()),
            hazards=doom or IN_A_SYNC,
            doomed=bool(doom),
        )
        for name in result.delivered:
            house.note("delivered", name)
        for file in result.received:
            house.note(file.state, f"{file.name}: {file.note}")
        return result.problems

    def reconcile_after_a_restore(self):
        """The bank is asked for all that it holds back, and no file of the backup's may leave."""
        house = self._house
        self._taken_up = None
        self._mischief.stop()
        self.sync()
        self._ask_the_bank()
        for run in house.read(partial(runs, delivery=["queued"]), self._portfolio):
            house.transact("cancel a restored run", partial(self._cancel, run), run)
        for _ in range(_ROUNDS_OF_EXPLAINING):
            self._clerk.work()
        self._clerk.dismiss_replies()
        self.sync()

    def resume(self):
        context = self._house.context(APPROVER.name)
        self._house.transact("resume", lambda tx: resume_payments(tx, context, self._portfolio))

    def has_arrived(self, run):
        return run.message_id in map(_stem, self._house.bank.files_received())

    def never_paid(self, run):
        """Return the orders in transit that the bank says it has dealt with, and not paid."""
        bank = self._house.bank
        if not self.has_arrived(run) or run.message_id in map(_stem, bank.files_waiting()):
            return []
        paid = {each.concept for each in bank.payments() if _stem(each.file_name) == run.message_id}
        return [n for n in run.orders if n.status in IN_TRANSIT and n.payment.concept not in paid]

    def _ask_the_bank(self):
        house = self._house
        for run in house.read(partial(runs, delivery=["unknown", "delivered"]), self._portfolio):
            if run.delivery == "unknown":
                arrived = self.has_arrived(run)
                resolve = partial(
                    outbox.resolve,
                    context=house.context(APPROVER.name),
                    portfolio=self._portfolio,
                    number=run.number,
                    arrived=arrived,
                )
                house.transact(f"resolve as {'arrived' if arrived else 'lost'}", resolve, run)
            for order in self.never_paid(run):
                self._decide("reject on the bank's word", reject_order, order.id, "unpaid")

    def _clear_the_way(self):
        """Takes back what the gate will never let out, and reinstates the refused accounts."""
        house, context = self._house, self._house.context(PLANNER.name)
        for run in house.read(partial(runs, delivery=["queued"]), self._portfolio):
            hold = house.read(why_held, context, run)
            if hold and hold.remedy == Remedy.PLAN_AGAIN:
                house.transact("cancel a held run", partial(self._cancel, run), run)
        for number in house.read(cancelled_in_doubt, self._portfolio):
            lost = {"portfolio": self._portfolio, "number": number, "arrived": False}
            house.transact(
                "resolve a cancelled run", partial(outbox.resolve, context=context, **lost)
            )
        for clabe in house.read(refused_accounts, house.today):
            word = {"context": house.context(APPROVER.name), "clabe": clabe, "reason": "it is open"}
            house.transact("reinstate an account", partial(reinstate_account, **word), clabe)

    def _decide(self, name, use_case, subject, decision):
        context = self._house.context(APPROVER.name)
        self._house.transact(
            name,
            lambda tx: use_case(tx, context, self._portfolio, subject, decision),
            subject,
        )

    def _cancel(self, run, tx):
        caller = Caller(self._house.installation, PLANNER, tx=tx)
        return paying.cancel_run(caller, self._portfolio, run.number)

    def _next_run(self):
        house = self._house
        run = house.read(open_run, self._portfolio)
        if run and run.status == "approved":
            if self._taken_up != run.number:
                self._taken_up = run.number
                return run
            # It could not be sent, and only a new plan tells what it lacks.
            house.transact("cancel", partial(self._cancel, run), run)
        plan = self._plan()
        if any(each.reason == "its CFDI is queued" for each in plan.left_out):
            house.stamp()
            plan = self._plan()
        if plan.operator_must_deposit:
            house.note("the operator's shortfall", plan.operator_must_deposit)
            self._outsiders.operator_deposits(plan.operator_must_deposit)
            self.sync()
        return plan.run

    def _plan(self):
        context = self._house.context(PLANNER.name)
        plan = self._house.transact("plan", lambda tx: plan_run(tx, context, self._portfolio))
        for order in plan.run.orders if plan.run else ():
            paid = order.payment
            self._house.note("order", f"{order.id} {paid.party} {paid.folio} {paid.amount}")
        self.left_out = plan.left_out
        for each in plan.left_out:
            self._house.note("left out", f"{each.folio} {each.amount}: {each.reason}")
        return plan

    def _send(self, run, whim):
        house = self._house
        planner, approver = house.context(PLANNER.name), house.context(APPROVER.name)
        key = {"portfolio": self._portfolio, "number": run.number}
        write = file_writer(house.installation.settings)
        approve = partial(approve_run, context=approver, **key)
        send = partial(send_run, context=planner, write=write, **key)
        cancel = partial(self._cancel, run)
        steps = {
            "cancel a planned run": ["cancel", "approve", "send"],
            "cancel an approved run": ["approve", "cancel", "send"],
            "cancel a queued run": ["approve", "send", "cancel", "send"],
            "leave a run for another day": ["approve"],
            "send twice": ["approve", "send", "approve", "send", "sync"],
            "send again once delivered": ["approve", "send", "sync", "send"],
            "cancel too late": ["approve", "send", "sync", "cancel"],
            None: ["approve", "send", "sync"],
        }[whim]
        if whim:
            house.note(whim)
        use_cases, problems = {"approve": approve, "send": send, "cancel": cancel}, []
        for step in steps:
            if step == "sync":
                problems = self.sync()
            else:
                house.transact(step, use_cases[step], run)
        return problems


def _stem(name):
    return name.partition(".")[0]
