"""The steps that every scenario is played with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from camara.access.requests import Request
from camara.access.users import Role, user_named
from camara.app.cases import approvals, billing, paying
from camara.app.closing import save_statements
from camara.app.exchange import sync
from camara.app.files import find_files
from camara.app.importing import import_files
from camara.app.installation import Installation, Service
from camara.app.invoicing import save_cfdis
from camara.app.use_case import Caller, Machine
from camara.audit.position import Position, position
from camara.audit.verification import Finding, verify
from camara.billing import listings
from camara.billing.closing import close_next
from camara.core.calendar import BankCalendar, Month
from camara.core.errors import RefusedError
from camara.core.messages import counted
from camara.core.money import total
from camara.folios import HOUSE_KEY
from camara.jobs.reminders import remind
from camara.registry.contracts import trust_accounts
from camara.sandbox.book import Book
from camara.sandbox.invoicers import send_awaited, send_wrong
from camara.sandbox.payers import Deposit, debts, deposit
from camara.sandbox.people import Person, add_person
from camara.sandbox.services import sandbox_bank
from camara.settlement.periods import Period
from camara.settlement.statements import Dates

_TREASURY = ("planner", "approver")
_USERS = (
    *((name, Role.TREASURY, None) for name in _TREASURY),
    ("auditor", Role.AUDITOR, None),
    ("seller", Role.PARTICIPANT, "G001"),
    ("buyer", Role.PARTICIPANT, "C002"),
    ("admin", Role.ADMIN, None),
)
_OPERATORS_FLOAT = Decimal("1000.00")

Report = Callable[[date, str], None]


@dataclass(frozen=True, slots=True)
class Summary:
    home: Path
    position: Position
    bank_balance: Decimal
    findings: list[Finding]
    people: list[Person]
    # Commands worth trying next.
    commands: list[str]


class Stage:
    def __init__(
        self, installation: Installation, book: Book, report: Report, portfolio: str = ""
    ) -> None:
        self.installation, self.book, self._report = installation, book, report
        self.database, self.home = installation.database, installation.settings.home
        self.portfolio = portfolio or book.portfolio
        self.people: dict[str, Person] = {}
        self.calendar = BankCalendar()
        self.today = date.min
        # What a scenario has done on each business day that passes.
        self.each_day: Callable[[], object] | None = None

    def begin(self) -> None:
        self.move_to(self.calendar.add(self.book.first_month.first_day, -1))
        self.book.write_contracts(self.home / "inputs" / "contracts")
        self.open("contracts")
        sellers, buyers = counted(self.book.sellers, "seller"), counted(self.book.buyers, "buyer")
        self.say(f"Opened {self.portfolio}, with {sellers} and {buyers}")

    def open(self, folder: str) -> None:
        self.add_people_and_load(folder)
        deposit(self.installation, self.portfolio, [Deposit(HOUSE_KEY, _OPERATORS_FLOAT, "GASTOS")])

    def add_people_and_load(self, folder: str) -> None:
        with self.database.transaction() as tx:
            self.people = {
                user[0]: add_person(tx, self.installation.vault, *user) for user in _USERS
            }
        self.load(folder)

    def take_inputs(self, month: Month) -> None:
        self.move_to(self.calendar.nth(month + 1, 3))
        self.book.write_month(self.home / "inputs" / str(month), month)
        self.say(f"Imported {self.load(str(month)):,} readings, prices and indices of {month}")

    def close(self, period: Period) -> Dates:
        self.move_to(period.scheduled_on(self.installation.rules, self.calendar))
        with self.database.transaction() as tx:
            closed = close_next(tx, self.installation.context(), self.portfolio, period.last_month)
        assert closed
        statements = counted(len(closed.statements), "statement")
        self.say(f"Closed {period}: issued {statements}, and stamped {self.stamp()}")
        return closed.statements[0].dates

    def invoice(self, day: date, *, with_a_mistake: bool) -> None:
        self.move_to(day)
        if with_a_mistake:
            wrong = send_wrong(self.installation, self.portfolio)
            assert wrong.faults
            self.say(f"Rejected the invoice of {wrong.party}, whose amount is wrong, and said why")
        self.say(f"Checked and accepted {self.receive()} from the parties")

    def collect(self, day: date, but: str = "", due_by: date = date.max) -> None:
        self.move_to(day)
        owed = debts(self.installation, self.portfolio, due_by=due_by)
        transfers = [each for each in owed if each.party != but]
        self.transfer(transfers)
        pesos = total(each.amount for each in transfers)
        receipts = counted(len(transfers), "receipt")
        self.say(f"Matched {receipts} by folio, for ${pesos:,}, and stamped {self.stamp()}")

    def transfer(self, transfers: Sequence[Deposit]) -> None:
        deposit(self.installation, self.portfolio, transfers)
        with self.installation.connected([Service.BANK]) as connected:
            self._sync(connected)

    def agree(self, ask: Callable[[Caller], Request]) -> Request:
        """Have one member of treasury ask, and the other approve."""
        planner, approver = self._treasury(self.installation)
        request = ask(planner)
        approvals.approve(approver, request.number)
        return request

    @property
    def planner(self) -> Caller:
        return self._treasury(self.installation)[0]

    def _treasury(self, installation: Installation) -> list[Caller]:
        """Return the planner and the approver, whose codes a demo takes as given."""
        with self.database.snapshot() as tx:
            return [Caller(installation, user_named(tx, n), lambda: None) for n in _TREASURY]

    def settle(self, month: Month, *, with_a_mistake: bool = False) -> list[Dates]:
        """Up to the parties' invoices. December brings the dates of its year too."""
        self.take_inputs(month)
        periods = Period(month).through(Period(month, annual=month.number == 12))
        cycles = [self.close(period) for period in periods]
        self.invoice(cycles[0].invoice_by, with_a_mistake=with_a_mistake)
        return cycles

    def cycle(self, month: Month, *, with_a_mistake: bool = False) -> None:
        cycles = self.settle(month, with_a_mistake=with_a_mistake)
        self.collect(cycles[0].party_pays)
        for dates in cycles:
            self.pay(dates.house_pays)

    def pay(self, day: date) -> None:
        self.move_to(day)
        with self.installation.connected([Service.BANK]) as connected:
            planner, approver = self._treasury(connected)
            run = paying.plan_from_the_books(planner, self.portfolio).run
            if run is None:
                return
            paying.approve_run(approver, self.portfolio, run.number)
            paying.queue_run(planner, self.portfolio, run.number)
            self._sync(connected)
        orders = counted(len(run.orders), "order")
        self.say(
            f"Approved run {run.number}, paid its {orders} over SFTP and reconciled: ${run.total:,}"
        )

        self.say(f"Accepted the sellers' payment complements: {self.receive()}")
        with self.database.transaction() as tx:
            remind(tx, planner.context, self.portfolio)

    def summary(self, today: date, commands: Sequence[str] = ()) -> Summary:
        with self.database.snapshot() as tx:
            save_statements(
                tx,
                self.portfolio,
                listings.statements(tx, self.portfolio),
                self.home / "statements",
            )
            save_cfdis(tx, self.portfolio, self.home / "cfdi")
            at_bank = sandbox_bank(self.installation).balance(trust_accounts(tx)[self.portfolio])
            standing = position(
                tx, replace(self.installation.context(), today=today), self.portfolio
            )
            first, *_ = listings.lines(tx, self.portfolio)
            usual = [
                f"position {self.portfolio}",
                f"lines {self.portfolio} --period {standing.closed_through}",
                f"explain {first.ful}",
            ]
            tried = [*usual, *commands, "replay", "verify"]
            people = list(self.people.values())
            return Summary(self.home, standing, at_bank, verify(tx), people, tried)

    def load(self, folder: str) -> int:
        found = find_files([self.home / "inputs" / folder]).sources
        sources = [replace(each, name=each.name.removeprefix(f"{self.home}/")) for each in found]
        with self.database.transaction() as tx:
            imported = import_files(tx, self.installation.context(), sources)
        return sum(each.rows for each in imported.tables)

    def stamp(self) -> str:
        result = billing.stamp(Caller(self.installation, Machine.OPERATOR))
        if result.problems:
            raise RefusedError("\n".join(result.problems))
        return counted(len(result.done), "CFDI")

    def receive(self) -> str:
        answers = send_awaited(self.installation, self.portfolio)
        if faults := [fault for answer in answers for fault in answer.faults]:
            raise RefusedError("\n".join(faults))
        return counted(len(answers), "CFDI")

    def _sync(self, connected: Installation) -> None:
        if problems := sync(connected, connected.context()).problems:
            raise RefusedError("\n".join(problems))

    def move_to(self, day: date) -> None:
        while self.each_day and (following := self.calendar.add(self.today, 1)) <= day:
            self._set_date(following)
            self.each_day()
        self._set_date(day)

    def _set_date(self, day: date) -> None:
        self.today = max(day, self.today)
        settings = self.installation.settings.model_copy(update={"today": self.today})
        self.installation = replace(self.installation, settings=settings)

    def say(self, text: str) -> None:
        self._report(self.today, text)
