"""Portfolios, their contracts and what these deliver, as of any version of the inputs."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import TypeAlias

from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.text import folded
from camara.db.database import Row, Tx
from camara.folios import MARKET, SURPLUS
from camara.registry.versions import NEWEST, STORED, as_of
from camara.settlement.long_term.contracts import (
    Buyer,
    Deferred,
    Portfolio,
    Quantities,
    Seller,
    Terms,
)

# A row of an input table, whose columns are those of its `TableSpec`. None leaves this module.
_Input: TypeAlias = Row

_OF_PLANTS = ("cod_extensions", "partial_operation", "seller_changes")


# The tables that give a portfolio its trust account, each with the column that names it.
ACCOUNT_TABLES = {"portfolios": "portfolio", "markets": "market"}


def accounts_in_use(*, before_import: bool = False) -> str:
    """Write SQL for each portfolio and its CLABE: that loaded last, or up to version `:before`."""
    where = "version <= :before" if before_import else "true"
    selects = (
        f"(SELECT DISTINCT ON ({name}) {name} AS portfolio, clabe FROM {table} WHERE {where} "
        f"ORDER BY {name}, version DESC)"
        for table, name in ACCOUNT_TABLES.items()
    )
    return f"({' UNION ALL '.join(selects)})"


def trust_accounts(tx: Tx, on: date = date.min) -> dict[str, str]:
    """Return the CLABE through which each portfolio collects and pays on a day, or else its first.

    A market can be billed before it has one, which is then empty.
    """
    rows = tx.rows(
        f"""
        SELECT portfolio, coalesce((
            SELECT clabe FROM further_account f WHERE f.portfolio = known.portfolio
            AND pays_from <= :on ORDER BY pays_from DESC, request DESC LIMIT 1
        ), max(clabe)) AS clabe FROM (
            SELECT * FROM {accounts_in_use()} a
            UNION ALL SELECT '{MARKET}', '' WHERE EXISTS (SELECT FROM daily_charges)
            UNION ALL SELECT '{SURPLUS}', '' WHERE EXISTS (SELECT FROM surplus_agreements)
        ) known GROUP BY 1 ORDER BY 1
        """,
        on=on,
    )
    return {row.portfolio: row.clabe for row in rows}


def trust_account(tx: Tx, portfolio: str, on: date) -> str:
    """For whatever moves money, which cannot do without one."""
    if clabe := trust_accounts(tx, on)[portfolio]:
        return clabe
    raise RefusedError("{} has no trust account yet. Import it in the markets table.", portfolio)


def portfolio_named(tx: Tx, typed: str) -> str:
    """The portfolio's own spelling, whatever letter case and punctuation were typed."""
    names = list(trust_accounts(tx))
    for name in names:
        if folded(name) == folded(typed):
            return name
    known = say("There are: {}.", ", ".join(names)) if names else say("None has been imported yet.")
    raise NotFoundError("There is no portfolio {!r}. {!t}", typed, known)


def read_portfolio(tx: Tx, name: str, version: int = NEWEST) -> Portfolio:
    portfolio = find_portfolio(tx, name, version)
    if portfolio is None and name in trust_accounts(tx):
        raise RefusedError("This is only for long-term contracts, and {} has none.", name)
    if portfolio is None:
        raise NotFoundError("There is no portfolio {!r}.", name)
    return portfolio


def portfolios_with_contracts(tx: Tx) -> list[Portfolio]:
    return list(filter(None, (find_portfolio(tx, name) for name in trust_accounts(tx))))


def sellers_of(tx: Tx, name: str, version: int = NEWEST) -> tuple[Seller, ...]:
    portfolio = find_portfolio(tx, name, version)
    return portfolio.sellers if portfolio else ()


def find_portfolio(tx: Tx, name: str, version: int = NEWEST) -> Portfolio | None:
    """Return a portfolio's long-term contracts. A market has none."""

    def rows(table: str) -> list[_Input]:
        names = ", ".join(each.name for each in STORED[table].columns)
        query = f"SELECT version, {names} FROM {as_of(table)} t WHERE portfolio = :portfolio"
        return list(tx.rows(query, portfolio=name, version=version))

    terms = rows("portfolios")
    if not terms:
        return None
    extensions, parts, changes = (_by_contract(rows(table)) for table in _OF_PLANTS)
    sellers = tuple(
        _changed(
            _seller(each, extensions[each.contract], parts[each.contract]), changes[each.contract]
        )
        for each in rows("seller_contracts")
    )
    buyers = _buyers(tx, rows("buyer_contracts"), version)
    # Only the fee has dates. The rest is as the row loaded last has it.
    fee_rates = tuple(sorted((row.valid_from or date.min, row.fee_rate) for row in terms))
    last = max(terms, key=lambda row: row.version)
    bases = last.base_fix, last.base_us_ppi, last.base_inpp
    return Portfolio(name, last.clabe, fee_rates, *bases, _with_plants(sellers), buyers)


def _by_contract(rows: list[_Input]) -> defaultdict[int, list[_Input]]:
    return defaultdict(list, {n: list(group) for n, group in groupby(rows, lambda r: r.contract)})


def _seller(row: _Input, extensions: list[_Input], parts: list[_Input]) -> Seller:
    return Seller(
        contract=row.contract,
        party=row.party,
        source=row.source,
        quantities=Quantities(row.capacity_mw, row.energy_mwh, row.cels),
        annual_price=row.annual_price,
        indexation=row.indexation,
        offered_cod=max([row.offered_cod, *(each.new_cod for each in extensions)]),
        actual_cod=row.actual_cod,
        system=row.system,
        node=row.node,
        price_zone=row.price_zone,
        output_share=row.output_share,
        partial_operation=tuple(
            (each.date, Quantities(each.operating_mw, each.operating_mwh, each.operating_cels))
            for each in parts
        ),
    )


def _changed(seller: Seller, changes: list[_Input]) -> Seller:
    """The rows are in order of date. A reservation holds until there is a day to begin on."""
    for row in (row for row in changes if not row.withdrawn):
        if row.change == "amended":
            terms = _amended(seller.on(row.valid_from), row)
            seller = replace(seller, amendments=(*seller.amendments, (row.valid_from, terms)))
        elif row.change in ("begins", "carried"):
            once, twice = (int(n or 0) for n in (row.cels_deferred_once, row.cels_deferred_twice))
            opening = Deferred(row.deferred_mwh or Decimal(0), once, twice)
            seller = replace(seller, begins=row.valid_from, opening=opening)
        elif row.change != "reserved":
            seller = replace(seller, ends=row.valid_from, assignee=row.assignee)
        elif seller.begins == date.min:
            seller = replace(seller, begins=date.max)
    return seller


def _with_plants(sellers: tuple[Seller, ...]) -> tuple[Seller, ...]:
    """An assignor's plant starts when its assignee's does, which frees what was held for it."""
    found = {seller.contract: seller for seller in sellers}
    for seller in sorted(sellers, key=lambda each: each.ends, reverse=True):
        if seller.actual_cod is None and seller.assignee in found:
            found[seller.contract] = replace(seller, actual_cod=found[seller.assignee].actual_cod)
    return tuple(found.values())


def _amended(before: Seller, row: _Input) -> Terms:
    """An empty cell leaves its term as it was."""

    def kept(old: object, name: str) -> Decimal:
        value: Decimal = getattr(old if getattr(row, name) is None else row, name)
        return value

    quantities = (kept(before.quantities, name) for name in ("capacity_mw", "energy_mwh", "cels"))
    return Terms(
        Quantities(*quantities), kept(before, "annual_price"), kept(before, "output_share")
    )


def _buyers(tx: Tx, rows: list[_Input], version: int) -> tuple[Buyer, ...]:
    parties = tx.rows(f"SELECT key, kind FROM {as_of('parties')} p", version=version)
    kinds = {party.key: party.kind for party in parties}
    buyers = []
    for (contract, party), group in groupby(rows, key=lambda row: (row.contract, row.party)):
        values = sorted((row.valid_from or date.min, row.reference_value) for row in group)
        buyers.append(Buyer(contract, party, kinds.get(party, ""), tuple(values)))
    return tuple(buyers)
