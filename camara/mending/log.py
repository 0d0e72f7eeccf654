"""The record of each mending, which auditors read."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from camara.access.requests import Request
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import joined, say
from camara.core.text import one_line
from camara.db.database import Tx
from camara.db.wording import keep_wording
from camara.ledger.journal import last_seq

_MOST_EFFECTS_SHOWN = 60
_LONGEST_REASON = 500


class Act(StrEnum):
    """What was done. One that takes two people is also the kind of its request."""

    UNDO = "undo"
    WITHDRAWAL = "withdrawal"
    ADJUSTMENT = "adjustment"
    CHARGE = "manual charge"
    RESTATEMENT = "restatement"
    REAPPLICATION = "reapplication"


@dataclass(frozen=True, slots=True)
class Mending:
    act: Act
    subject: str
    amount: Decimal
    reason: str
    effects: Sequence[str]
    request: Request | None = None


def note_mending(tx: Tx, context: Context, portfolio: str, done: Mending, after_seq: int) -> None:
    """Record what was done by the entries since `after_seq`."""
    effects = joined("; ", done.effects)
    keep_wording(tx, effects, done.reason)
    tx.insert(
        "mending",
        portfolio=portfolio,
        number=1 + tx.value("SELECT count(*) FROM mending WHERE portfolio = :p", p=portfolio),
        kind=done.act.value,
        subject=done.subject,
        amount=done.amount,
        reason=done.reason,
        effects=effects,
        request=done.request and done.request.number,
        done_by=context.actor,
        done_on=context.today,
        after_seq=after_seq,
        last_seq=last_seq(tx, portfolio),
    )


def summary_of(what: str, reason: str, effects: Sequence[str]) -> str:
    """Word a request, with all that approving it would do."""
    more = len(effects) - _MOST_EFFECTS_SHOWN
    shown = [*effects[:_MOST_EFFECTS_SHOWN], *[say("and {:,} more", more)] * (more > 0)]
    return say("{} ({}): {}", what, reason, joined("; ", shown))


def checked_reason(reason: str) -> str:
    if not 0 < len(reason := one_line(reason)) <= _LONGEST_REASON:
        raise InputError("Give the reason, in at most {} characters.", _LONGEST_REASON)
    return reason
