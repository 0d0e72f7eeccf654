"""What every rulebook is built on: how it is registered, and the answers that most of them give."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import ClassVar

from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.core.tasks import Task
from camara.db.database import Tx
from camara.notices import raise_notice
from camara.registry.staging import Check
from camara.rulebook import Escalation, Rulebook, SafetyNet, WorkingFund
from camara.settlement.closes import Close
from camara.settlement.gaps import DoubtfulInput
from camara.settlement.periods import Period


class Feature(Enum):
    """What the portal offers for a portfolio only if its rulebook has it."""

    CONTRACTS = auto()
    COLLATERAL = auto()
    REISSUES = auto()


@dataclass(frozen=True, slots=True)
class NoSafetyNet:
    portfolio: str
    declares_defaults = False
    fund: WorkingFund | None = None
    escalation: Escalation | None = None

    def holders(self) -> Mapping[int, str]:
        return {}

    def kept_under(self) -> Mapping[int, int]:
        return {}

    def called_for(self) -> Mapping[str, Sequence[Decimal]]:
        return {}

    def answering_for(self, contract: int) -> tuple[int, str]:
        raise RefusedError(
            "{} has no safety net. A late payment only bears interest.", self.portfolio
        )


class BaseRulebook(Rulebook):
    pays_gross: ClassVar[bool] = False
    features: ClassVar[Collection[Feature]] = ()
    # The section under which the safety net is drawn on.
    draws_under: ClassVar[str] = ""
    # What must hold of every import, and what completes one that has passed.
    input_checks: ClassVar[Sequence[Check]] = ()
    after_import: ClassVar[Sequence[Check]] = ()

    def __init__(self, tx: Tx, context: Context, portfolio: str) -> None:
        self.tx, self.context, self.portfolio = tx, context, portfolio

    @classmethod
    @abstractmethod
    def claims(cls, portfolio: str) -> bool:
        """Tell whether a portfolio of that name goes by these rules."""

    @classmethod
    @abstractmethod
    def pdf(cls, xml: bytes, mark: str = "") -> bytes:
        """Print an archived statement. The same XML always gives the same bytes."""

    @classmethod
    @abstractmethod
    def lines_in(cls, xml: bytes) -> set[str]:
        """Read an archived statement's lines, each as its FUF, FUL, amount and IVA."""

    @property
    def safety_net(self) -> SafetyNet:
        return NoSafetyNet(self.portfolio)

    def earliest_day(self) -> date:
        return date(2000, 1, 1)

    def may_close_unattended(self, period: Period) -> bool:
        return True

    def doubts(self, done: Sequence[Close]) -> Iterable[DoubtfulInput]:
        return ()

    def first_payday(self, day: date) -> date:
        return self.context.calendar.on_or_after(day)

    def undelivered(self) -> Iterable[tuple[str, str, date]]:
        return ()

    def arrears(self) -> Mapping[str, str]:
        return {}

    def tasks(self) -> Iterable[Task]:
        return ()

    def tell(self, key: str, party: str | None, subject: str, body: str) -> None:
        """Raise a notice once, for a party or else for treasury."""
        key = f"{self.portfolio}:{key}"
        raise_notice(self.tx, self.context.today, key, subject, body, party=party)


def differences(
    issued: Mapping[str, tuple[Decimal, Decimal]], found: Mapping[str, tuple[Decimal, Decimal]]
) -> Iterator[str]:
    """Compare the amount and the IVA of each line, as it was issued and as it comes out now."""
    for line in dict.fromkeys([*issued, *found]):
        sides = [each.get(line, (ZERO, ZERO)) for each in (issued, found)]
        if sides[0] != sides[1]:
            was, should = (say("{:,} plus {:,} of IVA", amount, iva) for amount, iva in sides)
            yield say("{} stood at {}, and comes to {}", line, was, should)
