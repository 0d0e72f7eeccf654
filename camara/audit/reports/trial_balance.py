"""The trial balance: each account's debits, credits and balance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from camara.audit.reports.names import owner, party_names
from camara.audit.reports.values import WITH_SEEN, Cells, Report, Scope, in_places
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx

COLUMNS = ("account", "name", "commodity", "debits", "credits", "balance")

_SUMS = f"""{WITH_SEEN}
SELECT account, commodity, sum(greatest(amount, 0)) AS debits, sum(greatest(-amount, 0)) AS credits
FROM seen JOIN posting USING (portfolio, seq) GROUP BY 1, 2 ORDER BY 1, 2
"""


@dataclass(frozen=True, slots=True)
class _Sum:
    account: str
    commodity: str
    debits: Decimal
    credits: Decimal


def trial_balance(tx: Tx, scope: Scope) -> Report:
    sums, names = tx.all(_Sum, _SUMS, **scope.values), party_names(tx)
    rows = (
        (
            row.account,
            names.get(owner(row.account)),
            *_figures(row.commodity, row.debits, row.credits),
        )
        for row in sums
    )
    return Report(say("Trial balance of {}", scope), COLUMNS, rows, list(_totals(sums)))


def _totals(sums: Sequence[_Sum]) -> Iterator[Cells]:
    for commodity in sorted({row.commodity for row in sums}):
        rows = [row for row in sums if row.commodity == commodity]
        debits, credits = total(row.debits for row in rows), total(row.credits for row in rows)
        yield "Total", None, *_figures(commodity, debits, credits)


def _figures(commodity: str, debits: Decimal, credits: Decimal) -> Cells:
    return commodity, *(in_places(each, commodity) for each in (debits, credits, debits - credits))
