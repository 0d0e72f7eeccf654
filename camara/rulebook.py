"""What the rest of the product may ask of a portfolio's rules. `camara.rulebooks` answers.

A `Context` hands out the rulebook, so a package below `rulebooks` uses one without knowing which.
"""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, Protocol

from camara.core.errors import RefusedError
from camara.core.tasks import Task
from camara.settlement.closes import Close
from camara.settlement.gaps import DoubtfulInput, Want
from camara.settlement.periods import Period
from camara.settlement.statements import Dates, Statement


class WorkingFund(Protocol):
    """A fund that pays for defaulters at once, and bears what is never recovered."""

    def bear(self, default: int, party: str, amount: Decimal) -> None:
        """Take on what a write-off has cost the fund."""

    def note_recovered(self, default: int, amount: Decimal) -> None:
        """Record what a defaulter has paid to the fund after its write-off."""


class Escalation(Protocol):
    """Measures that grow with each default, in place of telling and listing every one."""

    def notify(self) -> None:
        """Tell each defaulter, once, what its default brings."""

    def margins(self, on: date) -> Mapping[int, Decimal]:
        """Return by how much each raised margin multiplies a minimum, by its holder's number."""

    def published(self) -> Iterable[tuple[str, str, date]]:
        """Return each party that is on the public list, with the reason and its first day."""


class SafetyNet(Protocol):
    """Who answers for a debt, and who pays when they do not."""

    @property
    def declares_defaults(self) -> bool: ...

    @property
    def fund(self) -> WorkingFund | None: ...

    @property
    def escalation(self) -> Escalation | None: ...

    def holders(self) -> Mapping[int, str]:
        """Return who may hold collateral, by the number that it is kept under."""

    def kept_under(self) -> Mapping[int, int]:
        """Return, for each contract that answers under another's number, that number."""

    def called_for(self) -> Mapping[str, Sequence[Decimal]]:
        """Return what each party's open calls for collateral still lack."""

    def answering_for(self, contract: int) -> tuple[int, str]:
        """Return the number under which a contract's collateral is kept, and its party."""


class Rulebook(Protocol):
    """One portfolio's rules, within one transaction."""

    # Whether each document is paid whole. Otherwise a statement's are set off, and its net is paid.
    pays_gross: ClassVar[bool]

    @property
    def safety_net(self) -> SafetyNet: ...

    @abstractmethod
    def next_period(self, done: Sequence[Close]) -> Period | None:
        """Return the period to close next, if there is anything to settle."""

    @abstractmethod
    def why_idle(self) -> RefusedError:
        """Say what a portfolio lacks that has nothing to settle."""

    @abstractmethod
    def after(self, period: Period) -> Period:
        """Return the period that follows one."""

    def earliest_day(self) -> date:
        """Return a day before which the portfolio can have had no trust account."""

    def may_close_unattended(self, period: Period) -> bool:
        """Tell whether the scheduler may close a period that is due."""

    @abstractmethod
    def wants(self, periods: Sequence[Period], done: Sequence[Close], version: int) -> list[Want]:
        """List what the next periods lack. It may write, so its transaction must not be kept."""

    def doubts(self, done: Sequence[Close]) -> Iterable[DoubtfulInput]:
        """List the inputs that look wrong, among those that no close has billed."""

    @abstractmethod
    def dates(self, period: Period, issued_on: date) -> Dates:
        """Return the deadlines of a period's statements, if they are issued on that day."""

    @abstractmethod
    def close(self, close: Close, done: Sequence[Close], dates: Dates) -> Sequence[Statement]:
        """Record a close, and issue its statements."""

    @abstractmethod
    def replay(self, close: Close, period: Period) -> Iterator[str]:
        """Calculate again what a close calculated of a period, and yield each difference."""

    @abstractmethod
    def time_to_pay(self, day: date) -> date:
        """Return when a party pays an invoice that it gets on that day."""

    @abstractmethod
    def payday_of_invoice(self, due_on: date) -> date:
        """Return when the house pays a document whose invoice comes today."""

    @abstractmethod
    def amounts(self, period: Period, contract: int, version: int) -> Mapping[str, Decimal]:
        """Return what a contract's lines of a closed period come to on some inputs, by code."""

    def first_payday(self, day: date) -> date:
        """Return the first day, from that one on, on which the house may pay."""

    def undelivered(self) -> Iterable[tuple[str, str, date]]:
        """Return each party that has failed to deliver products, with the reason and its day."""

    def arrears(self) -> Mapping[str, str]:
        """Return the parties that are in arrears though they have no open debt, each with why."""

    @abstractmethod
    def announce(self, since: date) -> None:
        """Give notice of the statements issued since that day, and of what they still await."""

    def tasks(self) -> Iterable[Task]:
        """List what these rules leave to treasury today."""


def periods_from(rulebook: Rulebook, period: Period) -> Iterator[Period]:
    """Yield a period and those after it, without end."""
    while True:
        yield period
        period = rulebook.after(period)
