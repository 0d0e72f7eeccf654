"""What must hold of the dated changes to sellers' contracts. Each docstring is a rule."""

from camara.core.messages import joined, say
from camara.registry.contracts import find_portfolio
from camara.registry.staging import Check, Staging
from camara.registry.versions import latest

_TABLE = "seller_changes"
_SAME_CONTRACT = "c.portfolio = s.portfolio AND c.contract = s.contract"
_ENDINGS = "('assigned', 'terminated')"
_CELLS_OF = {
    ("amended",): ("capacity_mw", "energy_mwh", "cels", "annual_price", "output_share"),
    ("assigned",): ("assignee",),
    ("begins", "carried"): ("deferred_mwh", "cels_deferred_once", "cels_deferred_twice"),
}


def a_change_fills_only_its_own_cells(staging: Staging) -> None:
    """A value in any other would be ignored."""
    for changes, columns in _CELLS_OF.items():
        problem = say("expected only where the change is {!t}", joined(" / ", changes))
        for column in columns:
            stray = f"{column} IS NOT NULL AND change <> ALL(:changes)"
            staging.forbid(_TABLE, column, stray, problem, changes=list(changes))


def a_contract_begins_once_and_then_ends_once(staging: Staging) -> None:
    """To move either day, its row is withdrawn and another is added."""
    other = (
        f"NOT s.withdrawn AND EXISTS (SELECT FROM {latest(_TABLE)} c WHERE {_SAME_CONTRACT} "
        "AND NOT c.withdrawn AND (c.valid_from, c.change) <> (s.valid_from, s.change) AND ({}))"
    )
    twice = f"c.change = 'begins' AND s.change = 'begins' OR c.change IN {_ENDINGS} "
    twice += f"AND s.change IN {_ENDINGS}"
    problem = say("another row already begins or ends this contract: mark that one as withdrawn")
    staging.forbid(_TABLE, "change", other.format(twice), problem)
    backwards = " OR ".join(
        f"{a}.change = 'begins' AND {b}.change IN {_ENDINGS} AND {b}.valid_from <= {a}.valid_from"
        for a, b in ("cs", "sc")
    )
    problem = say("a contract must begin before it ends")
    staging.forbid(_TABLE, "valid_from", other.format(backwards), problem)


def an_assignee_begins_as_its_assignor_ends(staging: Staging) -> None:
    """No day is then paid twice or left out, and no chain of assignees can loop."""
    unmatched = (
        f"FROM {latest(_TABLE)} a WHERE a.change = 'assigned' AND NOT a.withdrawn AND NOT EXISTS ("
        f"SELECT FROM {latest(_TABLE)} b WHERE b.change = 'begins' AND NOT b.withdrawn AND "
        "(b.portfolio, b.contract, b.valid_from) = (a.portfolio, a.assignee, a.valid_from))"
    )
    staging.forbid(
        _TABLE,
        "change",
        f"EXISTS (SELECT {unmatched} AND (a.portfolio, a.valid_from) = (s.portfolio, s.valid_from) "
        "AND s.contract IN (a.contract, a.assignee))",
        say("an assigned contract needs an assignee whose contract begins on that day"),
    )


def amended_terms_still_sell_something(staging: Staging) -> None:
    """Energy is neither added nor dropped, since it decides whether a plant is metered."""
    if _TABLE not in staging.tables:
        return
    for row in staging.tx.rows(
        f"SELECT *, energy_mwh AS value FROM staged_{_TABLE} "
        "WHERE change = 'amended' AND NOT withdrawn ORDER BY version, file_row"
    ):
        portfolio = find_portfolio(staging.tx, row.portfolio)
        for seller in portfolio.sellers if portfolio else ():
            if seller.contract != row.contract:
                continue
            now = seller.on(row.valid_from).quantities
            if not (now.capacity_mw or now.energy_mwh or now.cels):
                staging.refuse(row, "energy_mwh", say("expected some capacity, energy or CELs"))
            elif bool(now.energy_mwh) != bool(seller.quantities.energy_mwh):
                staging.refuse(
                    row, "energy_mwh", say("a change cannot add or drop energy altogether")
                )


CHANGE_CHECKS: list[Check] = [
    a_change_fills_only_its_own_cells,
    a_contract_begins_once_and_then_ends_once,
    an_assignee_begins_as_its_assignor_ends,
    amended_terms_still_sell_something,
]
