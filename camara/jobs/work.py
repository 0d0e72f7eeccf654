"""What each job does, and which of its pieces are due."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from camara.access.logins import forget_expired_logins
from camara.access.repeats import forget_old_answers
from camara.access.throttle import forget_old_failures
from camara.access.users import SCHEDULER
from camara.app import job_runs, mailing
from camara.app.cases import bank, billing, evidence, inputs, paying
from camara.app.fetching import problems_in
from camara.app.follow_up import daily_round
from camara.app.holidays import observe_holidays
from camara.app.installation import Installation
from camara.app.use_case import Caller, Machine
from camara.audit.checkpoints import Witness, stored_keys
from camara.billing.closing import next_period
from camara.billing.doubting import open_doubts
from camara.billing.results import closes
from camara.context import Context
from camara.core.calendar import DAY, Span
from camara.core.errors import RefusedError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx
from camara.jobs.reminders import remind
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.payments.bank_lines import waiting_lines
from camara.payments.orders import open_run, orders, troubled_orders
from camara.payments.refunds import refunds_in
from camara.payments.run_approvals import approvers_of
from camara.payments.run_review import Concern, remarks_on
from camara.registry.contracts import trust_accounts
from camara.registry.versions import hold_inputs
from camara.risk.collateral.instruments import instruments
from camara.risk.defaults.monitoring import monitor
from camara.settlement.closes import times_closed
from camara.settlement.periods import Period

_DAYS_OF_JOB_HISTORY = 90


@dataclass(frozen=True, slots=True)
class Piece:
    """`do` works in the transaction that claims the piece, and says what it did."""

    job: str
    subject: str
    period: str
    do: Callable[[Tx], str]


@dataclass(frozen=True, slots=True)
class NextClose:
    period: Period
    # A market day that closes again, for accounts that came late, is another piece of work.
    name: str
    due_on: date


class ProblemsError(RefusedError):
    """The work ran, and left things that a person must see to."""

    def __init__(self, problems: Sequence[str]) -> None:
        super().__init__(joined(" ", problems))
        self.problems = tuple(problems)


@dataclass(frozen=True, slots=True)
class Work:
    """`slot` names the present stretch of the day, for the jobs that run many times in it."""

    installation: Installation
    context: Context
    slot: str

    def _caller(self, tx: Tx | None = None) -> Caller:
        return Caller(self.installation, Machine.SCHEDULER, tx=tx)

    def due(self) -> Iterator[Piece]:
        """In the order in which they feed each other. Each is worked out once those before ran."""
        settings, today = self.installation.settings, str(self.context.today)
        with self.installation.database.snapshot() as tx:
            portfolios = trust_accounts(tx)
        for source in settings.jobs.fetch:
            yield Piece("fetch", source, today, partial(self._fetch, source))
        for portfolio in portfolios:
            yield from self._closes(portfolio)
        has_banks = settings.banks and not settings.is_shadow
        if has_banks:
            yield Piece("sync", "", self.slot, self._sync)
        if settings.pac:
            yield Piece("stamp", "", self.slot, self._stamp)
        for portfolio in portfolios:
            yield from self._risks(portfolio)
        for portfolio in (name for name, clabe in portfolios.items() if clabe and has_banks):
            yield from self._runs(portfolio)
        for portfolio in portfolios:
            yield Piece("remind", portfolio, self.slot, partial(self._remind, portfolio))
        for portfolio in portfolios:
            yield Piece("checkpoint", portfolio, today, partial(self._checkpoint, portfolio))
        if settings.mail:
            yield Piece("mail", "", self.slot, self._mail)
        yield Piece("tidy", "", today, self._tidy)

    def next_close(self, portfolio: str) -> NextClose | None:
        """Return the period that the scheduler will close next, if it may close any."""
        with self.installation.database.snapshot() as tx:
            rulebook, done = self.context.rulebook(tx, portfolio), closes(tx, portfolio)
            period = rulebook.next_period(done)
            if period is None or not rulebook.may_close_unattended(period):
                return None
        again = times_closed(period, done)
        due_on = period.scheduled_on(self.context.rules, self.context.calendar)
        return NextClose(period, f"{period} ({again + 1})" if again else str(period), due_on)

    def _closes(self, portfolio: str) -> Iterator[Piece]:
        """Yield the periods that are due, stopping at the first that cannot close."""
        tried = None
        while (
            (coming := self.next_close(portfolio))
            and coming != tried
            and coming.due_on <= self.context.today
        ):
            tried = coming
            yield Piece(
                "close", portfolio, coming.name, partial(self._close, portfolio, coming.period)
            )

    def _close(self, portfolio: str, period: Period, tx: Tx) -> str:
        hold_inputs(tx)
        is_next = period == next_period(tx, self.context, portfolio)
        if is_next and (doubts := open_doubts(tx, self.context, portfolio, period)):
            waits = say("{} waits for a person to correct or confirm its inputs.", period)
            raise ProblemsError([joined(" ", [waits, *(each.problem for each in doubts)])])
        closed = billing.close_period(self._caller(tx), portfolio, period)
        return counted(closed.statements, "statement") if closed else say("closed by a person")

    def _fetch(self, source: str, tx: Tx) -> str:
        """From before the last good fetch, since values come late and are corrected."""
        today = self.context.today
        last = job_runs.last_day_done(tx, "fetch", source, before=today) or today
        start = last - DAY * self.installation.settings.jobs.fetch_days_back
        if source == "prices":
            loaded = inputs.fetch_prices(self._caller(), "MTR", Span(start, today))
        else:
            loaded = inputs.fetch_indices(self._caller(), Span(start, today + DAY))
        if problems := problems_in(loaded):
            raise ProblemsError(problems)
        added, changed = sum(each.added for each in loaded), sum(each.changed for each in loaded)
        return say("{:,} new, {:,} changed", added, changed)

    def _sync(self, _: Tx) -> str:
        result = bank.sync(self._caller())
        if result.problems:
            raise ProblemsError(result.problems)
        return say("{} sent, {} received", len(result.delivered), len(result.received))

    def _stamp(self, _: Tx) -> str:
        result = billing.stamp(self._caller())
        if result.problems:
            raise ProblemsError(result.problems)
        return counted(len(result.done), "CFDI")

    def _risks(self, portfolio: str) -> Iterator[Piece]:
        """A portfolio is valued from the day that it first holds any collateral."""
        today = self.context.today
        yield Piece("defaults", portfolio, str(today), partial(self._defaults, portfolio))
        with self.installation.database.snapshot() as tx:
            is_watched = bool(instruments(tx, portfolio))
        if is_watched and self.context.calendar.is_business_day(today):
            yield Piece("exposure", portfolio, str(today), partial(self._exposure, portfolio))

    def _defaults(self, portfolio: str, tx: Tx) -> str:
        hold_inputs(tx)
        observe_holidays(tx, self.context, portfolio)
        daily_round(tx, self.context, portfolio)
        return ""

    def _exposure(self, portfolio: str, _: Tx) -> str:
        """In a transaction of its own, so that what could be valued is kept."""
        with self.installation.database.transaction() as tx:
            problems = monitor(tx, self.context, portfolio)
        if problems:
            raise ProblemsError(problems)
        return ""

    def _runs(self, portfolio: str) -> Iterator[Piece]:
        with self.installation.database.snapshot() as tx:
            run = open_run(tx, portfolio)
        if not self.context.calendar.is_business_day(self.context.today):
            return
        if run and run.status == "approved" and run.pay_on <= self.context.today:
            yield Piece(
                "send",
                portfolio,
                say("run {}", run.number),
                partial(self._send, portfolio, run.number),
            )
        with self.installation.database.snapshot() as tx:
            in_transit = {order.run for order in orders(tx, portfolio, status=["sent"])}
        # A run that was just sent does not wait for the next slot.
        for number in sorted(in_transit)[-1:]:
            yield Piece("sync", "", say("after run {} of {}", number, portfolio), self._sync)
        yield Piece("plan", portfolio, self.slot, partial(self._plan, portfolio))

    def _send(self, portfolio: str, number: int, tx: Tx) -> str:
        sent = paying.queue_run(self._caller(tx), portfolio, number)
        run = sent.run
        if run.status == "void":
            raise_notice(
                tx, self.context.today, f"void:{run.message_id}", say("{} is void", run), run.note
            )
        return joined(
            " ", [say("{!t}: {!t}.", run.status, run.note or f"{run.total:,}"), *sent.warnings]
        )

    def _plan(self, portfolio: str, tx: Tx) -> str:
        hold_inputs(tx)
        lock_ledger(tx, portfolio)
        run = open_run(tx, portfolio)
        if run and (approvers_of(tx, run) or run.planned_by != SCHEDULER):
            return say("run {} is open", run.number)
        today = self.context.today
        if self.context.rulebook(tx, portfolio).first_payday(
            today
        ) > self.context.calendar.on_or_after(today):
            return say("it is no payday")
        plan = paying.plan_from_the_books(self._caller(tx), portfolio)
        if plan.run is None:
            return say("nothing to pay")
        run = plan.run
        body = say("It pays {:,} in {}.\n", run.total, counted(len(run.orders), "order"))
        for remark in remarks_on(tx, self.context, run):
            if remark.concern != Concern.REFUND:
                body += say("{}, {:,}: {!t}\n", remark.party, remark.amount, remark.remark)
        for each in refunds_in(tx, run):
            body += say(
                "It sends {:,} of bank line {} back to {}.\n", each.amount, each.line, each.party
            )
        body += say("To approve it: camara pay approve {} {}", portfolio, run.number)
        if plan.operator_must_deposit:
            body += say(
                "\nBefore it is sent, the operator must deposit {:,}.", plan.operator_must_deposit
            )
        raise_notice(
            tx, self.context.today, f"run:{run.message_id}", say("{} awaits approval", run), body
        )
        return say("run {} awaits approval", run.number)

    def _remind(self, portfolio: str, tx: Tx) -> str:
        today = self.context.today
        remind(tx, self.context, portfolio)
        for line in waiting_lines(tx, portfolio):
            subject = say(
                "Bank line {} of {}, for {:,}, waits", line, portfolio, line.movement.amount
            )
            raise_notice(tx, today, f"{portfolio}:line:{line}", subject, line.note)
        for order in troubled_orders(tx, portfolio):
            subject = say("Order {} to {} is {!t}", order.id, order.payment.party, order.status)
            raise_notice(tx, today, f"order:{order.id}:{order.status}", subject, order.note)
        return ""

    def _checkpoint(self, portfolio: str, tx: Tx) -> str:
        """As a notice it is also mailed, which leaves a copy out of the database's reach."""
        made = evidence.take_checkpoint(self._caller(tx), portfolio)
        if made is None:
            return say("no entries yet")
        witness = Witness(keys=stored_keys(tx), checkpoints=[made])
        subject = say("Checkpoint of {} at entry {}", portfolio, made.seq)
        key = f"checkpoint:{portfolio}:{made.seq}:{made.hash}"
        raise_notice(tx, self.context.today, key, subject, witness.model_dump_json(indent=1))
        return say("entry {}", made.seq)

    def _mail(self, _: Tx) -> str:
        return counted(mailing.send_mail(self.installation, self.context), "message")

    def _tidy(self, tx: Tx) -> str:
        for forget in (forget_expired_logins, forget_old_failures, forget_old_answers):
            forget(tx)
        job_runs.forget_old_runs(tx, self.context.today - DAY * _DAYS_OF_JOB_HISTORY)
        return ""
