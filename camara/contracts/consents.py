"""The written consents that a novation needs, and their deadlines (Guide 11.2)."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.context import Context
from camara.contracts.changes import contract_of
from camara.core.errors import InputError, RefusedError
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.contracts import read_portfolio
from camara.settlement.long_term.contracts import Seller

AWAITS_BUYERS, AWAITS_SELLERS = "awaiting the buyers", "awaiting the sellers"
AGREED, NOVATED, REFUSED, LAPSED = "agreed", "novated", "refused", "lapsed"
WITHDRAWN = "withdrawn"


@dataclass(frozen=True, slots=True)
class Joining:
    """One contract's part in a novation."""

    contract: str
    party: str
    role: str
    consents: bool | None
    date: date | None
    reference: str | None
    opening_balance: Decimal
    deferred_mwh: Decimal


@dataclass(frozen=True, slots=True)
class Novation:
    number: int
    state: str
    due_on: date | None
    contracts: tuple[Joining, ...]

    @property
    def is_alive(self) -> bool:
        return self.state in (AWAITS_BUYERS, AWAITS_SELLERS, AGREED)

    @property
    def last_consent(self) -> date:
        return max((each.date for each in self.contracts if each.date), default=date.min)


def find_novation(tx: Tx, context: Context, name: str) -> Novation | None:
    """The latest attempt."""
    row = tx.row(
        "SELECT number, request, withdrawn_on FROM novation "
        "WHERE portfolio = :p ORDER BY number DESC LIMIT 1",
        p=name,
    )
    if row is None:
        return None
    contracts = _joining(tx, name, row.number)
    if row.withdrawn_on:
        return Novation(row.number, WITHDRAWN, None, contracts)
    state, due_on = (NOVATED, None) if row.request else _standing(context, contracts)
    if due_on and context.today > due_on:
        state = LAPSED
    return Novation(row.number, state, due_on, contracts)


def withdraw_novation(tx: Tx, context: Context, name: str) -> None:
    """End the attempt. Its contracts stay unsettled, as after a refusal, until another is made."""
    lock_ledger(tx, name)
    found = find_novation(tx, context, name)
    if not found or found.state != WITHDRAWN:
        sql = "UPDATE novation SET withdrawn_on = :today WHERE (portfolio, number) = (:p, :n)"
        tx.run(sql, today=context.today, p=name, n=under_way(tx, context, name).number)
        record(tx, context.actor, "withdraw novation", name)


def under_way(tx: Tx, context: Context, name: str) -> Novation:
    found = find_novation(tx, context, name)
    if found is None:
        raise RefusedError("No novation of {} has been started.", name)
    if not found.is_alive:
        raise RefusedError("The novation of {} is over: it is {!t}.", name, found.state)
    return found


def record_consent(
    tx: Tx,
    context: Context,
    name: str,
    contract: int,
    *,
    given_on: date,
    reference: str,
    consents: bool = True,
) -> Novation:
    """The buyers come first. One refusal ends the attempt (Guide 11.1.2)."""
    lock_ledger(tx, name)
    holder = contract_of(read_portfolio(tx, name), contract)
    known = find_novation(tx, context, name)
    for each in known.contracts if known else ():
        if known and int(each.contract) == contract and each.date:
            if (each.consents, each.date, each.reference) == (consents, given_on, reference):
                return known
            raise RefusedError("Contract {:03} has already answered, on {}.", contract, each.date)
    if given_on > context.today:
        raise InputError("{} is still to come.", given_on)
    # A paper signed in time counts, though it is recorded after the deadline.
    novation = under_way(tx, replace(context, today=given_on), name)
    if isinstance(holder, Seller) and (
        novation.state == AWAITS_BUYERS or given_on < _last(novation.contracts, "buyer")
    ):
        raise RefusedError("A seller answers only once every buyer has consented.")
    answer = {"consents": consents, "given_on": given_on, "reference": reference}
    tx.insert(
        "novation_consent", portfolio=name, novation=novation.number, contract=contract, **answer
    )
    record(tx, context.actor, "record consent", name, contract=contract, **answer)
    return find_novation(tx, context, name) or novation


def _standing(context: Context, contracts: tuple[Joining, ...]) -> tuple[str, date | None]:
    days, add = context.rules.contracts.novation, context.calendar.add
    awaited = {each.role for each in contracts if each.consents is None}
    if any(each.consents is False for each in contracts):
        return REFUSED, None
    if "buyer" in awaited:
        return AWAITS_BUYERS, None
    if awaited:
        return AWAITS_SELLERS, add(_last(contracts, "buyer"), days.consent_business_days)
    return AGREED, add(_last(contracts, "seller"), days.signing_business_days)


def _last(contracts: tuple[Joining, ...], role: str) -> date:
    return max(each.date for each in contracts if each.role == role and each.date)


def _joining(tx: Tx, name: str, number: int) -> tuple[Joining, ...]:
    portfolio, key = read_portfolio(tx, name), {"p": name, "n": number}
    answers = {
        row.contract: (row.consents, row.given_on, row.reference)
        for row in tx.rows(
            "SELECT contract, consents, given_on, reference FROM novation_consent "
            "WHERE (portfolio, novation) = (:p, :n)",
            **key,
        )
    }
    balances = {
        row.contract: (row.amount, row.deferred_mwh)
        for row in tx.rows(
            "SELECT contract, amount, deferred_mwh FROM opening_balance WHERE portfolio = :p", **key
        )
    }
    holders = [(each.contract, each.party, "seller") for each in portfolio.sellers]
    holders += ((each.contract, each.party, "buyer") for each in portfolio.buyers)
    return tuple(
        Joining(
            f"{contract:03}",
            party,
            role,
            *answers.get(contract, (None, None, None)),
            *balances.get(contract, (ZERO, Decimal(0))),
        )
        for contract, party, role in sorted(holders)
    )
