"""Disputes against a folio (Guide 12). None stops a payment or a draw (12.1.4)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from camara.access.actions import record
from camara.context import Context
from camara.contracts.changes import next_number
from camara.core.calendar import DAY
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.db.wording import keep_wording
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice

NEGOTIATION, EXPERT, ARBITRATION = STAGES = ("negotiation", "expert", "arbitration")
RESOLVED, WITHDRAWN = "resolved", "withdrawn"
COLUMNS = "number folio party dispute_claim date dispute_stage due_on corrected_in"
STEP_COLUMNS = "date folio dispute_stage due_on remarks"
Day: TypeAlias = date  # For a record that has a field named `date`.


@dataclass(frozen=True, slots=True)
class DisputeStep:
    step: int
    date: Day
    folio: str
    dispute_stage: str
    due_on: Day | None
    remarks: str
    actor: str
    input_version: int | None


@dataclass(frozen=True, slots=True)
class Dispute:
    """A dispute as its last step leaves it. `date` is the day on which it was opened."""

    portfolio: str
    number: int
    folio: str
    party: str
    dispute_claim: str
    date: Day
    dispute_stage: str
    due_on: Day | None
    remarks: str
    step: int
    corrected_in: str | None

    @property
    def stage(self) -> str:
        return self.dispute_stage

    @property
    def is_open(self) -> bool:
        return self.stage in STAGES


_OWNER = """
SELECT DISTINCT portfolio, party FROM issued_statement
WHERE fuec = :folio OR (portfolio, fuec) IN (
    SELECT portfolio, fuec FROM issued_document WHERE fuf = :folio
    UNION ALL SELECT portfolio, fuec FROM issued_line WHERE ful = :folio
)
"""
# A correction is billed by the first close that sees its inputs.
_DISPUTES = """
SELECT d.portfolio, number, folio, party, claim AS dispute_claim, opened_on AS date,
       s.stage AS dispute_stage, s.due_on, s.remarks, s.step, (
    SELECT period FROM closed_period c WHERE c.portfolio = d.portfolio
    AND c.input_version >= s.input_version ORDER BY close LIMIT 1
) AS corrected_in
FROM dispute d, LATERAL (
    SELECT * FROM dispute_step WHERE (portfolio, dispute) = (d.portfolio, d.number)
    ORDER BY step DESC LIMIT 1
) s
WHERE d.portfolio = coalesce(:portfolio, d.portfolio) AND party = coalesce(:party, party)
ORDER BY d.portfolio, number
"""


def disputes(tx: Tx, portfolio: str | None = None, party: str | None = None) -> Sequence[Dispute]:
    return tx.all(Dispute, _DISPUTES, portfolio=portfolio, party=party)


def dispute(tx: Tx, name: str, number: int, party: str | None = None) -> Dispute:
    """Given a party, another's is not found."""
    for each in disputes(tx, name, party):
        if each.number == number:
            return each
    raise NotFoundError("{} has no dispute {}.", name, number)


def steps(tx: Tx, name: str, number: int, party: str | None = None) -> list[DisputeStep]:
    return tx.all(
        DisputeStep,
        "SELECT step, day AS date, folio, stage AS dispute_stage, due_on, remarks, actor, "
        "input_version FROM dispute_step s "
        "JOIN dispute d USING (portfolio) WHERE portfolio = :name AND dispute = number "
        "AND number = CAST(:number AS numeric) AND party = coalesce(:party, party) ORDER BY step",
        name=name,
        number=number,
        party=party,
    )


def open_dispute(
    tx: Tx, context: Context, folio: str, claim: str, portfolio: str | None = None
) -> Dispute:
    """A participant disputes only its own folios. A further claim joins the open dispute."""
    if not claim:
        raise InputError("Say what is disputed.")
    owners = [
        each
        for each in tx.rows(_OWNER, folio=folio)
        if context.party in (None, each.party) and portfolio in (None, each.portfolio)
    ]
    if not owners:
        raise NotFoundError("There is no statement, document or line {!r}.", folio)
    name, party = owners[0]
    lock_ledger(tx, name)
    for each in disputes(tx, name, party):
        if each.folio == folio and each.is_open:
            if claim in (step.remarks for step in steps(tx, name, each.number)):
                return each
            return _step(tx, context, name, each.number, each.stage, claim, each.due_on)
    number = next_number(tx, "dispute", name)
    opened = {"folio": folio, "party": party, "claim": claim, "opened_on": context.today}
    tx.insert("dispute", portfolio=name, number=number, **opened)
    return _step(tx, context, name, number, NEGOTIATION, claim, _due(context, NEGOTIATION))


def advance(
    tx: Tx,
    context: Context,
    name: str,
    number: int,
    *,
    stage: str,
    remarks: str,
    due_on: date | None = None,
) -> Dispute:
    """To a later stage, or to a deadline that the parties have agreed for the same one."""
    if stage not in STAGES:
        raise InputError("Expected one of: {}.", ", ".join(STAGES))
    lock_ledger(tx, name)
    found = still_open(dispute(tx, name, number))
    if STAGES.index(stage) < STAGES.index(found.stage):
        raise RefusedError("Dispute {} cannot go back from {!t}.", number, found.stage)
    if stage == found.stage and due_on in (None, found.due_on):
        return found
    if due_on and due_on < context.today:
        raise InputError("{} has already passed.", due_on)
    return _step(tx, context, name, number, stage, remarks, due_on or _due(context, stage))


def withdraw(tx: Tx, context: Context, name: str, number: int, remarks: str) -> Dispute:
    lock_ledger(tx, name)
    found = dispute(tx, name, number, context.party)
    if found.stage == WITHDRAWN:
        return found
    still_open(found)
    return _step(tx, context, name, number, WITHDRAWN, remarks, None)


def resolve(
    tx: Tx, context: Context, name: str, number: int, remarks: str, version: int | None = None
) -> Dispute:
    """`version` is that of the inputs which correct it, if any do."""
    lock_ledger(tx, name)
    found = dispute(tx, name, number)
    if (found.stage, found.remarks) == (RESOLVED, remarks):
        return found
    still_open(found)
    return _step(tx, context, name, number, RESOLVED, remarks, None, version)


def overdue(tx: Tx, name: str, today: date) -> list[Dispute]:
    return [each for each in disputes(tx, name) if each.due_on and each.due_on < today]


def notify_deadlines(tx: Tx, context: Context, name: str) -> None:
    for each in overdue(tx, name, context.today):
        subject = say(
            "The deadline of dispute {} of {} passed on {}", each.number, name, each.due_on
        )
        _notify(tx, context, each, "overdue", subject)


def still_open(found: Dispute) -> Dispute:
    if not found.is_open:
        raise RefusedError("Dispute {} is over: it is {!t}.", found.number, found.stage)
    return found


def _due(context: Context, stage: str) -> date | None:
    """Arbitration has its own rules (Guide 12.4.2)."""
    days = context.rules.contracts.disputes
    count = {NEGOTIATION: days.negotiation_days, EXPERT: days.expert_days}.get(stage)
    return context.today + DAY * count if count else None


def _step(
    tx: Tx,
    context: Context,
    name: str,
    number: int,
    stage: str,
    remarks: str,
    due_on: date | None,
    input_version: int | None = None,
) -> Dispute:
    keep_wording(tx, remarks)
    tx.insert(
        "dispute_step",
        portfolio=name,
        dispute=number,
        step=len(steps(tx, name, number)) + 1,
        stage=stage,
        day=context.today,
        due_on=due_on,
        remarks=remarks,
        actor=context.actor,
        input_version=input_version,
    )
    record(tx, context.actor, "move dispute", name, number=number, stage=stage)
    found = dispute(tx, name, number)
    _notify(
        tx,
        context,
        found,
        "step",
        say("Dispute {} of {}, on {}: {!t}", number, name, found.folio, stage),
    )
    return found


def _notify(tx: Tx, context: Context, found: Dispute, event: str, subject: str) -> None:
    for party in (None, found.party):
        key = f"dispute:{found.portfolio}:{found.number}:{found.step}:{event}:{party}"
        raise_notice(tx, context.today, key, subject, party=party)
