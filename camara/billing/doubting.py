"""A portfolio's doubtful inputs, and a person's word that one is right."""

from datetime import date

from camara.access.actions import record
from camara.billing.results import closes
from camara.context import Context
from camara.core.errors import InputError, NotFoundError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.ledger.journal import lock_ledger
from camara.registry.doubts import add_confirmation, remove_confirmation, with_confirmations
from camara.registry.versions import hold_inputs
from camara.settlement.gaps import DoubtfulInput
from camara.settlement.periods import Period


def doubts_of(tx: Tx, context: Context, portfolio: str) -> list[DoubtfulInput]:
    """Return those that no close has billed, confirmed ones too."""
    return with_confirmations(tx, context.rulebook(tx, portfolio).doubts(closes(tx, portfolio)))


def open_doubts(
    tx: Tx, context: Context, portfolio: str, through: Period | None = None
) -> list[DoubtfulInput]:
    """Return those that nobody has confirmed, and that closing through a period would bill."""
    end = through.days.end if through else date.max
    return [n for n in doubts_of(tx, context, portfolio) if not n.confirmed_by and n.day < end]


def billed_in_doubt(doubt: DoubtfulInput) -> str:
    return say("Nobody had confirmed this input, and it is billed. {!t}", doubt.problem)


def confirm(tx: Tx, context: Context, portfolio: str, key: str, reason: str) -> DoubtfulInput:
    if not (reason := one_line(reason)):
        raise InputError("Say how you know that it is right.")
    found = _named(tx, context, portfolio, key)
    if add_confirmation(tx, context, found.doubt, reason):
        record(tx, context.actor, "confirm input", portfolio, note=found.problem, reason=reason)
    return found


def reopen(tx: Tx, context: Context, portfolio: str, key: str) -> DoubtfulInput:
    """Take back a confirmation, while no close has relied on it."""
    found = _named(tx, context, portfolio, key)
    if remove_confirmation(tx, found.doubt):
        record(tx, context.actor, "reopen input", portfolio, note=found.problem)
    return found


def _named(tx: Tx, context: Context, portfolio: str, key: str) -> DoubtfulInput:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    for each in doubts_of(tx, context, portfolio):
        if each.doubt == key.upper():
            return each
    raise NotFoundError(
        "{} has no doubtful input {!r}. It may have been corrected, or billed.", portfolio, key
    )
