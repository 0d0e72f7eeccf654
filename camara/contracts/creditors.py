"""The notice to a seller's creditors, and the plants that are too late (Manual 4.4.5, 4.10.1)."""

from collections.abc import Iterator
from datetime import date

from camara.access.actions import record
from camara.context import Context
from camara.contracts.changes import contract_of
from camara.core.calendar import DAY, anniversary
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.contracts import read_portfolio
from camara.settlement.long_term.contracts import Portfolio, Seller


def record_notice(
    tx: Tx, context: Context, name: str, contract: int, given_on: date, reference: str
) -> date:
    """Returns the first day on which that notice lets the contract end."""
    lock_ledger(tx, name)
    if not isinstance(contract_of(read_portfolio(tx, name), contract), Seller):
        raise RefusedError("Contract {:03} is not a seller's.", contract)
    if given_on > context.today:
        raise InputError("{} is still to come.", given_on)
    notice = {"contract": contract, "given_on": given_on, "reference": reference}
    if tx.run(
        "INSERT INTO creditors_notice VALUES (:name, :contract, :given_on, :reference) "
        "ON CONFLICT DO NOTHING",
        name=name,
        **notice,
    ):
        record(tx, context.actor, "notify creditors", name, **notice)
    return _notice_runs_to(tx, context, name, contract) or given_on


def check_notified(tx: Tx, context: Context, name: str, contract: int, ends_on: date) -> None:
    earliest = _notice_runs_to(tx, context, name, contract)
    if earliest is None:
        raise RefusedError("Record the notice to the creditors of contract {:03} first.", contract)
    if ends_on < earliest:
        raise RefusedError("Its creditors have until {}, so it cannot end before that.", earliest)


def late_plants(tx: Tx, context: Context, portfolio: Portfolio) -> Iterator[Task]:
    """What must be done of each. The notice is asked for in time to run out with the limit."""
    terms, today = context.rules.contracts.termination, context.today
    for seller in portfolio.sellers:
        limit, number = anniversary(seller.offered_cod, terms.late_years), f"{seller.contract:03}"
        live = seller.begins <= today and seller.ends == date.max
        if not live or seller.plant_starts <= max(today, limit):
            continue
        if today < limit - DAY * terms.creditors_notice_days:
            continue
        earliest = _notice_runs_to(tx, context, portfolio.name, seller.contract)
        if earliest is None:
            text = say("Notify the creditors of contract {}: it must operate by {}.", number, limit)
            due_on = limit - DAY * terms.creditors_notice_days
            yield Task(Do.END_LATE_PLANT, text, due_on, portfolio.name, number)
        elif today >= max(limit, earliest):
            text = say("Terminate contract {}: it did not operate by {}.", number, limit)
            yield Task(Do.END_LATE_PLANT, text, max(limit, earliest), portfolio.name, number)


def _notice_runs_to(tx: Tx, context: Context, name: str, contract: int) -> date | None:
    """The latest notice counts, since an earlier one may be of a breach that was mended."""
    given: date | None = tx.value(
        "SELECT max(given_on) FROM creditors_notice WHERE (portfolio, contract) = (:p, :c)",
        p=name,
        c=contract,
    )
    return given and given + DAY * context.rules.contracts.termination.creditors_notice_days
