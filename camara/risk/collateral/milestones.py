"""Each plant's milestones, and the months by which authorities have moved its COD."""

from collections import Counter, defaultdict

from camara.db.database import Tx
from camara.registry.versions import latest
from camara.risk.collateral.arithmetic.minimums import Milestone, Works, whole_months


def works_of(tx: Tx, portfolio: str) -> defaultdict[int, Works]:
    milestones, months = defaultdict(list), Counter[tuple[int, str]]()
    for row in tx.rows(
        f"SELECT contract, kind, due_on, met_on, penalty FROM {latest('milestones')} m "
        "WHERE portfolio = :portfolio",
        portfolio=portfolio,
    ):
        milestones[row.contract].append(Milestone(row.kind, row.due_on, row.met_on, row.penalty))
    reached: Counter[int] = Counter()
    for row in tx.rows(
        f"SELECT contract, authority, offered_cod, new_cod FROM {latest('cod_extensions')} e "
        f"JOIN {latest('seller_contracts')} c USING (portfolio, contract) "
        "WHERE portfolio = :portfolio ORDER BY new_cod",
        portfolio=portfolio,
    ):
        # Counted from the first COD, so that the odd days of several delays add up.
        so_far = whole_months(row.offered_cod, row.new_cod)
        months[row.contract, row.authority] += so_far - reached[row.contract]
        reached[row.contract] = so_far
    found = {
        each: Works(milestones[each], months[each, "federal"], months[each, "local"])
        for each in {*milestones, *reached}
    }
    return defaultdict(Works, found)
