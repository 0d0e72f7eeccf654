"""What approving each kind of request carries out, and what waits for treasury."""

from collections.abc import Iterator

from camara.context import Context
from camara.core.messages import joined, say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.db.wording import recall
from camara.filings import collateral, contracts, credit
from camara.filings.filing import Effect
from camara.filings.stages import Asks, Filing, Stage, filings, lacks_its_fee

EFFECTS: dict[str, Effect] = {
    Asks.CREDIT_REPORT: credit.apply_report,
    Asks.CREDIT_REVIEW: credit.apply_review,
    Asks.PAPER: collateral.accept_paper,
    Asks.RELEASE: collateral.accept_release,
    Asks.AMENDMENT: contracts.accept_amendment,
    Asks.ASSIGNMENT: contracts.accept_assignment,
    Asks.EXTENSION: contracts.accept_extension,
}


def filing_tasks(tx: Tx, context: Context) -> Iterator[Task]:
    """One that treasury made itself, such as a change of account, is an ordinary approval."""
    for each in (each for each in filings(tx, context, state="pending") if each.steps):
        assert each.due_on
        is_the_partys = each.stage == Stage.SENT_BACK and context.today <= each.due_on
        text = joined(" ", [_next_step(tx, context, each), recall(tx, each.asked.summary) or ""])
        is_yours = not is_the_partys and each.asked.requested_by != context.actor
        yield Task(Do.ANSWER_REQUEST, text, each.due_on, subject=str(each.number), yours=is_yours)


def _next_step(tx: Tx, context: Context, filing: Filing) -> str:
    number = filing.number
    if filing.stage == Stage.SENT_BACK:
        if filing.due_on and filing.due_on < context.today:
            return say("Request {} was not completed in time. Decline it, or ask again.", number)
        return say("Request {} waits for its party.", number)
    if filing.asked.kind != Asks.CREDIT_REPORT:
        return say("Answer request {}.", number)
    if not filing.last(Stage.VALIDATED):
        return say("Validate the documents of request {}.", number)
    if lacks_its_fee(tx, filing.asked):
        return say("Confirm the study fee of request {}.", number)
    return say("Import the figures of request {}, and approve it.", number)
