"""The warning to a party's creditors (Auction Manual 4.10.1, Guide 3.8.5), and who needs one."""

from collections.abc import Iterator
from datetime import date

from camara.access.actions import record
from camara.context import Context
from camara.contracts.changes import contract_of, terminated
from camara.core.calendar import DAY, anniversary
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice
from camara.registry.contracts import read_portfolio
from camara.risk.defaults.defaults import open_defaults, parts_of
from camara.risk.defaults.waterfall import Layer
from camara.settlement.long_term.contracts import Buyer, Portfolio, Seller


def record_notice(
    tx: Tx, context: Context, name: str, contract: int, given_on: date, reference: str
) -> date:
    """Returns the first day on which that notice lets the contract end."""
    lock_ledger(tx, name)
    own = contract_of(read_portfolio(tx, name), contract)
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
    earliest = notice_runs_to(tx, context, name, own) or given_on
    subject = say("The house intends to terminate your contract {:03} of {}", contract, name)
    body = say(
        "Your creditors were told on {}. It can end from {}, unless the breach is mended.",
        given_on,
        earliest,
    )
    key = f"warning:{name}:{contract}:{earliest}"
    raise_notice(tx, context.today, key, subject, body, party=own.party, grave=True)
    return earliest


def check_notified(tx: Tx, context: Context, name: str, own: Seller | Buyer, ends_on: date) -> None:
    earliest, contract = notice_runs_to(tx, context, name, own), own.contract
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
        earliest = notice_runs_to(tx, context, portfolio.name, seller)
        if earliest is None:
            text = say("Notify the creditors of contract {}: it must operate by {}.", number, limit)
            due_on = limit - DAY * terms.creditors_notice_days
            yield Task(Do.END_LATE_PLANT, text, due_on, portfolio.name, number)
        elif today >= max(limit, earliest):
            text = say("Terminate contract {}: it did not operate by {}.", number, limit)
            yield Task(Do.END_LATE_PLANT, text, max(limit, earliest), portfolio.name, number)


def buyers_to_warn(tx: Tx, context: Context, portfolio: Portfolio) -> Iterator[Task]:
    """A buyer is warned once its guarantee is not enough, and the reserve fund pays for it."""
    name, buyers = portfolio.name, {each.contract for each in portfolio.buyers}
    for default in open_defaults(tx, name, kind="payment"):
        drawn = [n.drawn_on for n in parts_of(tx, default) if n.layer > Layer.GUARANTEE]
        is_warned = (_given_on(tx, name, default.contract) or date.min) >= default.opened_on
        if drawn and not is_warned and default.contract in buyers - terminated(tx, name):
            text = say(
                "Warn {} and its creditors that its contract may be terminated.", default.party
            )
            yield Task(Do.WARN_BUYER, text, min(drawn), name, f"{default.contract:03}")


def notice_runs_to(tx: Tx, context: Context, name: str, own: Seller | Buyer) -> date | None:
    terms, given = context.rules.contracts.termination, _given_on(tx, name, own.contract)
    days = terms.creditors_notice_days if isinstance(own, Seller) else terms.buyers_notice_days
    return given and given + DAY * days


def _given_on(tx: Tx, name: str, contract: int) -> date | None:
    """The latest notice counts, since an earlier one may be of a breach that was mended."""
    given: date | None = tx.value(
        "SELECT max(given_on) FROM creditors_notice WHERE (portfolio, contract) = (:p, :c)",
        p=name,
        c=contract,
    )
    return given
