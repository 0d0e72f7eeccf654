"""Each plant's milestones, as delays have moved them, and the months that authorities added."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import pairwise

from camara.db.database import Tx
from camara.integrations.tables.specs import FORCE_MAJEURE
from camara.registry.versions import latest
from camara.risk.collateral.arithmetic.minimums import Milestone, Works, whole_months


@dataclass(frozen=True, slots=True)
class _Extension:
    contract: int
    authority: str
    offered_cod: date
    new_cod: date
    began_on: date | None
    version: int


# `restated` is the import that last gave a milestone another date, if any has.
_MILESTONES = f"""
SELECT contract, kind, due_on, met_on, penalty, (
    SELECT min(version) FROM milestones same
    WHERE (portfolio, contract, milestone) = (m.portfolio, m.contract, m.milestone) AND version > (
        SELECT max(version) FROM milestones other WHERE other.due_on <> m.due_on
        AND (portfolio, contract, milestone) = (m.portfolio, m.contract, m.milestone)
    )
) AS restated FROM {latest("milestones")} m WHERE portfolio = :portfolio
"""
_EXTENSIONS = f"""
SELECT contract, authority, offered_cod, new_cod, began_on, e.version
FROM {latest("cod_extensions")} e JOIN {latest("seller_contracts")} c USING (portfolio, contract)
WHERE portfolio = :portfolio ORDER BY new_cod
"""


_PAID = """
SELECT contract, sum(total - open) FROM open_item
WHERE portfolio = :portfolio AND for_reserve AND contract IS NOT NULL GROUP BY 1
"""


def works_of(tx: Tx, portfolio: str) -> defaultdict[int, Works]:
    extensions, milestones = defaultdict(list), defaultdict(list)
    for each in tx.all(_Extension, _EXTENSIONS, portfolio=portfolio):
        extensions[each.contract].append(each)
    for row in tx.rows(_MILESTONES, portfolio=portfolio):
        due_on = _moved(row.due_on, row.restated or 0, extensions[row.contract])
        milestones[row.contract].append(Milestone(row.kind, due_on, row.met_on, row.penalty))
    found = {each: _works(milestones[each], own) for each, own in extensions.items()}
    for contract, paid in tx.rows(_PAID, portfolio=portfolio):
        found[contract] = replace(found.get(contract, Works()), paid=paid)
    return defaultdict(Works, found)


def _lengths(extensions: Sequence[_Extension]) -> Iterator[tuple[_Extension, timedelta]]:
    for before, each in pairwise([None, *extensions]):
        assert each
        yield each, each.new_cod - (before.new_cod if before else each.offered_cod)


def _moved(due_on: date, restated: int, extensions: Sequence[_Extension]) -> date:
    """A delay moves what was not yet due when it began (Auction Manual 4.10.1(c)(iv) and 4.10.3).

    A date that was imported anew since a delay is taken to allow for it already.
    """
    for each, length in _lengths(extensions):
        if each.version > restated and due_on >= (each.began_on or date.min):
            due_on += length
    return due_on


def _works(milestones: Sequence[Milestone], extensions: Sequence[_Extension]) -> Works:
    """Months are counted from the first COD, so that the odd days of several delays add up."""
    months, delayed = Counter[str](), timedelta()
    for each, length in _lengths(extensions):
        if each.authority != FORCE_MAJEURE:
            delayed += length
            so_far = whole_months(each.offered_cod, each.offered_cod + delayed)
            months[each.authority] += so_far - months.total()
    return Works(milestones, months["federal"], months["local"])
