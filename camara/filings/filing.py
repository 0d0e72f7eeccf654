"""Making a request, sending it back for what it lacks, answering, and telling its party."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from camara.access import requests
from camara.access.actions import record
from camara.access.requests import Request
from camara.access.users import require_own_party
from camara.context import Context
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import joined, say
from camara.db.database import Tx
from camara.db.wording import recall
from camara.filings.documents import Attached, attach
from camara.filings.stages import Asks, Filing, Stage, add_step, filing_behind, read_filing
from camara.notices import raise_notice
from camara.registry.versions import hold_inputs

# What approving a request of some kind carries out.
Effect = Callable[[Tx, Context, Request], None]
_MOST_STEPS = 50


def file(
    tx: Tx,
    context: Context,
    kind: Asks,
    summary: str,
    content: Mapping[str, object],
    attached: Sequence[Attached],
    *,
    rehearsing: Effect | None = None,
) -> Filing:
    """Make a request. One that treasury could not accept as it stands is refused now."""
    hold_inputs(tx)
    require_own_party(context, content.get("party"))
    for earlier in requests.like(tx, kind, content):
        if (found := read_filing(tx, context, earlier.number)).stage == Stage.ACCEPTED:
            return found
    asked = requests.ask(tx, context, kind, summary, content)
    if rehearsing:
        with tx.attempt(keep=False):
            rehearsing(tx, replace(context, party=None), asked)
    return receive(tx, context, asked, attached)


def receive(tx: Tx, context: Context, asked: Request, attached: Sequence[Attached]) -> Filing:
    """Keep a request's documents, and tell treasury of it."""
    attach(tx, context.today, asked.number, attached)
    if not (found := read_filing(tx, context, asked.number)).steps:
        add_step(tx, context, asked.number, Stage.RECEIVED)
    subject = say("Request {} is to be answered by {}", asked.number, found.due_on)
    raise_notice(tx, context.today, f"request:{asked.number}:new", subject, _summary(tx, asked))
    return read_filing(tx, context, asked.number)


def require_documents(attached: Sequence[Attached]) -> None:
    if not attached:
        raise InputError("Attach the documents that support the request.")


def holder_of(tx: Tx, context: Context, portfolio: str, contract: int) -> str:
    """Return a contract's party. To a participant, another's contract does not exist."""
    with suppress(NotFoundError):
        _, party = context.rulebook(tx, portfolio).safety_net.answering_for(contract)
        if context.party in (None, party):
            return party
    raise NotFoundError("{} has no contract {:03} of yours.", portfolio, contract)


def pending(tx: Tx, context: Context, number: int) -> Filing:
    """Return a request that still waits, and let nobody else act on it meanwhile."""
    read_filing(tx, context, number, context.party)
    requests.hold_pending(tx, number)
    return read_filing(tx, context, number)


def send_back(tx: Tx, context: Context, number: int, lacks: str) -> Filing:
    """Tell a party what its request lacks, and by when to mend it (Guide 4.6.8 and 7.1.1(f))."""
    if not lacks.strip():
        raise InputError("Say what the request lacks.")
    found = pending(tx, context, number)
    if found.stage == Stage.SENT_BACK and found.steps[-1].remarks == lacks:
        return found
    add_step(tx, context, number, Stage.SENT_BACK, lacks)
    record(tx, context.actor, "send request back", request=number, reason=lacks)
    found = read_filing(tx, context, number)
    subject = say("Complete your request {} by {}", number, found.due_on)
    tell(tx, context, found, subject, lacks)
    return found


def answer(
    tx: Tx, context: Context, number: int, remarks: str, attached: Sequence[Attached]
) -> Filing:
    """Add to a request. If it was sent back, the house's time begins again."""
    if not (remarks.strip() or attached):
        raise InputError("Write an answer, or attach a document.")
    found = pending(tx, context, number)
    is_new = attach(tx, context.today, number, attached)
    if is_new or found.stage != Stage.ANSWERED or found.steps[-1].remarks != remarks:
        if len(found.steps) >= _MOST_STEPS:
            raise RefusedError("Request {} takes no more answers. Make a new one.", number)
        add_step(tx, context, number, Stage.ANSWERED, remarks)
        record(tx, context.actor, "answer request", request=number)
    return read_filing(tx, context, number)


def withdraw(tx: Tx, context: Context, number: int) -> None:
    """A party can take its request back until the second approval.

    If treasury takes back what it made of a party's request, that one waits for treasury again.
    """
    found = filing_behind(tx, context, requests.read(tx, number))
    is_its_own = found and found.number == number and context.party and context.party == found.party
    if found and is_its_own and found.stage in (Stage.ACCEPTED, Stage.WITHDRAWN):
        if found.stage == Stage.ACCEPTED:
            requests.drop(tx, context, found.outcome or 0)
        return
    requests.withdraw(tx, context, number)
    if found and (found.stage, found.outcome) == (Stage.ACCEPTED, number):
        requests.wait_again(tx, found.number)


def hand_on(tx: Tx, context: Context, asked: Request, made: Request, remarks: str = "") -> None:
    """Note the request that treasury has made for a party's, which a second person approves."""
    add_step(tx, context, asked.number, Stage.ACCEPTED, remarks, made.number)


def note_approved(tx: Tx, context: Context, request: Request) -> Request | None:
    """Tell its party, and return the request that now waits for a second person, if any does."""
    if not (found := filing_behind(tx, context, request)):
        return None
    if found.stage == Stage.ACCEPTED:
        subject = say("Your request {} is accepted, and awaits a second approval", found.number)
    elif found.asked.kind == Asks.AMENDMENT:
        subject = say("Your request {} goes to the buyers' vote", found.number)
    else:
        subject = say("Your request {} is approved", found.number)
    if found.stage == Stage.APPROVED and not found.last(Stage.APPROVED):
        add_step(tx, context, found.number, Stage.APPROVED)
    tell(tx, context, read_filing(tx, context, found.number), subject, _summary(tx, found.asked))
    return requests.read(tx, found.outcome or 0) if found.stage == Stage.ACCEPTED else None


def note_declined(tx: Tx, context: Context, request: Request, reason: str) -> None:
    """A party is told why, whichever of the two declines."""
    if not (found := filing_behind(tx, context, request)):
        return
    if not reason and found.asked.kind != Asks.ACCOUNT:
        raise InputError("Give the reason, which the party will read.")
    if found.last(Stage.DECLINED):
        return
    add_step(tx, context, found.number, Stage.DECLINED, reason)
    body = joined("\n", filter(None, [_summary(tx, found.asked), reason]))
    subject = say("Your request {} is declined", found.number)
    tell(tx, context, read_filing(tx, context, found.number), subject, body)


def tell(tx: Tx, context: Context, found: Filing, subject: str, body: str = "") -> None:
    """Raise one notice for each step. A firm that is no party yet reads its request's page."""
    if found.party:
        key = f"request:{found.number}:{len(found.steps)}"
        raise_notice(tx, context.today, key, subject, body, party=found.party)


def _summary(tx: Tx, asked: Request) -> str:
    return recall(tx, asked.summary) or asked.summary
