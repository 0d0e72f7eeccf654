"""What is still missing before a portfolio's next periods can close."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from camara.billing.results import closes
from camara.context import Context
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.versions import hold_inputs
from camara.rulebook import periods_from
from camara.settlement.gaps import Want
from camara.settlement.periods import Period


@dataclass(frozen=True, slots=True)
class Readiness:
    periods: Sequence[Period]
    wants: Sequence[Want]

    @property
    def ready(self) -> bool:
        return not any(want.blocks for want in self.wants)


def readiness(tx: Tx, context: Context, name: str, through: Period | None = None) -> Readiness:
    """Rehearse the periods up to the first that has not ended. `tx` must not be kept."""
    version = hold_inputs(tx)
    lock_ledger(tx, name)
    rulebook, done = context.rulebook(tx, name), closes(tx, name)
    first = rulebook.next_period(done)
    if first is None:
        raise rulebook.why_idle()
    periods, end = [], (through or first).days.end
    for period in takewhile(lambda each: each.days.end <= end, periods_from(rulebook, first)):
        periods.append(period)
        if period.days.end > context.today:
            break
    return Readiness(periods, rulebook.wants(periods, done, version))
