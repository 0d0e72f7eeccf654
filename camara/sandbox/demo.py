"""The whole cycle on a generated portfolio, in a sandbox that belongs to the demo alone."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from filelock import FileLock, Timeout

from camara.access.users import Role, authenticate
from camara.audit.position import Position, position
from camara.audit.verification import Finding, verify
from camara.billing import listings
from camara.billing.closing import close_next
from camara.billing.reminders import remind
from camara.billing.statements import Dates
from camara.config.settings import load_settings
from camara.core.calendar import BankCalendar, Month
from camara.core.errors import RefusedError
from camara.core.money import total
from camara.core.text import counted
from camara.db.embedded import EmbeddedServer
from camara.folios import HOUSE_KEY
from camara.jobs.banks import file_writer
from camara.jobs.exchange import sync
from camara.jobs.files import find_files
from camara.jobs.importing import import_files
from camara.jobs.installation import Installation, opened
from camara.jobs.invoicing import save_cfdis, stamp
from camara.jobs.settling import save_statements
from camara.jobs.setup import initialise
from camara.payments.runs import approve_run, plan_run, send_run
from camara.registry.contracts import trust_accounts
from camara.sandbox.book import Book
from camara.sandbox.identity import HOUSE
from camara.sandbox.invoicers import send_awaited, send_wrong
from camara.sandbox.payers import Deposit, debts, deposit
from camara.sandbox.people import Person, add_person
from camara.sandbox.services import sandbox_bank, with_bank, with_pac
from camara.settlement.long_term.periods import Period

MONTHS = 3

_MARKER = ".made-by-camara-demo"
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
    a_line: str


def run_demo(home: Path, today: date, report: Report) -> Summary:
    """Plays the latest months that are wholly paid by `today`. Its database is left stopped."""
    book = Book(Month.of(today) - MONTHS - 1)
    with _fresh(home), opened(load_settings(home)) as installation:
        demo = _Demo(installation, book, report)
        demo.begin()
        for month in book.first_month.through(book.first_month + MONTHS - 1):
            demo.take_inputs(month)
            periods = Period(month).through(Period(month, annual=month.number == 12))
            cycles = [demo.close(period) for period in periods]
            demo.invoice(cycles[0].invoice_by, with_a_mistake=month == book.first_month)
            demo.collect(cycles[0].party_pays)
            for dates in cycles:
                demo.pay(dates.house_pays)
        return demo.summary(today)


@contextmanager
def _fresh(home: Path) -> Iterator[None]:
    if home.exists() and any(home.iterdir()) and not (home / _MARKER).exists():
        raise RefusedError(f"{home} was not made by the demo, which will not touch it.")
    home.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    home.mkdir(mode=0o700, exist_ok=True)
    (home / _MARKER).touch()
    try:
        with FileLock(home / "demo.lock", blocking=False):
            _empty(home)
            try:
                initialise(load_settings(home), "sandbox", HOUSE)
                yield
            finally:
                EmbeddedServer(home).stop()
    except Timeout:
        raise RefusedError(f"Another demo is running in {home}.") from None


def _empty(home: Path) -> None:
    if load_settings(home).mode == "production":
        raise RefusedError(
            f"{home} now holds a production installation. The demo will not touch it."
        )
    EmbeddedServer(home).stop()
    for path in home.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name not in (_MARKER, "demo.lock"):
            path.unlink()


class _Demo:
    def __init__(self, installation: Installation, book: Book, report: Report) -> None:
        self._installation, self._book, self._report = installation, book, report
        self._database, self._home = installation.database, installation.settings.home
        self._portfolio = book.portfolio
        self._people: dict[str, Person] = {}
        self._calendar = BankCalendar()
        self._today = date.min

    def begin(self) -> None:
        self._move_to(self._calendar.add(self._book.first_month.first_day, -1))
        with self._database.transaction() as tx:
            self._people = {user[0]: add_person(tx, *user) for user in _USERS}
        self._book.write_contracts(self._home / "inputs" / "contracts")
        self._import("contracts")
        deposit(
            self._installation, self._portfolio, [Deposit(HOUSE_KEY, _OPERATORS_FLOAT, "FONDO")]
        )
        sellers, buyers = counted(self._book.sellers, "seller"), counted(self._book.buyers, "buyer")
        self._say(f"Opened {self._portfolio}, with {sellers} and {buyers}")

    def take_inputs(self, month: Month) -> None:
        self._move_to(self._calendar.nth(month + 1, 3))
        self._book.write_month(self._home / "inputs" / str(month), month)
        self._say(f"Imported {self._import(str(month)):,} readings, prices and indices of {month}")

    def close(self, period: Period) -> Dates:
        self._move_to(period.scheduled_on(self._installation.rules, self._calendar))
        with self._database.transaction() as tx:
            closed = close_next(
                tx, self._installation.context(), self._portfolio, period.last_month
            )
        assert closed
        statements = counted(len(closed.statements), "statement")
        self._say(f"Closed {period}: issued {statements}, and stamped {self._stamp()}")
        return closed.statements[0].dates

    def invoice(self, day: date, *, with_a_mistake: bool) -> None:
        self._move_to(day)
        if with_a_mistake:
            wrong = send_wrong(self._installation, self._portfolio)
            assert wrong.faults
            self._say(f"Rejected the invoice of {wrong.party}, whose amount is wrong, and said why")
        self._say(f"Checked and accepted {self._receive()} from the parties")

    def collect(self, day: date) -> None:
        self._move_to(day)
        transfers = debts(self._installation, self._portfolio)
        deposit(self._installation, self._portfolio, transfers)
        with with_bank(self._installation) as connected:
            self._sync(connected)
        pesos = total(each.amount for each in transfers)
        receipts = counted(len(transfers), "receipt")
        self._say(f"Matched {receipts} by folio, for ${pesos:,}, and stamped {self._stamp()}")

    def pay(self, day: date) -> None:
        self._move_to(day)
        planner, approver = map(self._installation.context, _TREASURY)
        with self._database.transaction() as tx:
            run = plan_run(tx, planner, self._portfolio).run
        if run is None:
            return
        with self._database.transaction() as tx:
            user = authenticate(tx, approver.actor, self._people[approver.actor].password)
            approve_run(tx, approver, user, self._portfolio, run.number)
        with with_bank(self._installation) as connected:
            with self._database.transaction() as tx:
                send_run(tx, planner, self._portfolio, run.number, file_writer(connected.settings))
            self._sync(connected)
        orders = counted(len(run.orders), "order")
        self._say(
            f"Approved run {run.number}, paid its {orders} over SFTP and reconciled: ${run.total:,}"
        )

        self._say(f"Accepted the sellers' payment complements: {self._receive()}")
        with self._database.transaction() as tx:
            remind(tx, planner, self._portfolio)

    def summary(self, today: date) -> Summary:
        with self._database.snapshot() as tx:
            save_statements(tx, listings.statements(tx, self._portfolio), self._home / "statements")
            save_cfdis(tx, self._portfolio, self._home / "cfdi")
            at_bank = sandbox_bank(self._installation).balance(trust_accounts(tx)[self._portfolio])
            standing = position(
                tx, replace(self._installation.context(), today=today), self._portfolio
            )
            first, *_ = listings.lines(tx, self._portfolio)
            people = list(self._people.values())
            return Summary(self._home, standing, at_bank, verify(tx), people, first.ful)

    def _import(self, folder: str) -> int:
        sources = find_files([self._home / "inputs" / folder]).sources
        with self._database.transaction() as tx:
            imported = import_files(tx, self._installation.context(), sources)
        return sum(each.rows for each in imported.tables)

    def _stamp(self) -> str:
        with with_pac(self._installation) as connected:
            result = stamp(connected, connected.context())
        if result.problems:
            raise RefusedError("\n".join(result.problems))
        return counted(len(result.done), "CFDI")

    def _receive(self) -> str:
        answers = send_awaited(self._installation, self._portfolio)
        if faults := [fault for answer in answers for fault in answer.faults]:
            raise RefusedError("\n".join(faults))
        return counted(len(answers), "CFDI")

    def _sync(self, connected: Installation) -> None:
        if problems := sync(connected, connected.context()).problems:
            raise RefusedError("\n".join(problems))

    def _move_to(self, day: date) -> None:
        self._today = max(day, self._today)
        settings = self._installation.settings.model_copy(update={"today": self._today})
        self._installation = replace(self._installation, settings=settings)

    def _say(self, text: str) -> None:
        self._report(self._today, text)
