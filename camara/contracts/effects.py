"""What approvals carry out, what follows by itself, and what waits for treasury."""

from collections.abc import Callable, Iterator

from camara.access.requests import Request
from camara.context import Context
from camara.contracts import (
    amendments,
    assignments,
    consents,
    creditors,
    disputes,
    forfeits,
    penalties,
    terminations,
    voting,
)
from camara.contracts.extensions import EXTENSION, apply_extension
from camara.contracts.milestone_penalties import MILESTONE_PENALTY, apply_penalty, milestone_tasks
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.notices import raise_notice
from camara.registry.contracts import find_portfolio
from camara.settlement.gaps import Gaps

EFFECTS: dict[str, Callable[[Tx, Context, Request], None]] = {
    amendments.AMENDMENT: amendments.apply_amendment,
    assignments.ASSIGNMENT: assignments.apply_assignment,
    EXTENSION: apply_extension,
    MILESTONE_PENALTY: apply_penalty,
    terminations.TERMINATION: terminations.apply_termination,
}


def follow_up(tx: Tx, context: Context, portfolio: str) -> None:
    """It is safe to repeat. The caller has locked the ledger."""
    disputes.notify_deadlines(tx, context, portfolio)
    if (contracts := find_portfolio(tx, portfolio)) is None:
        return
    sellers, unbilled = forfeits.terminated_sellers(contracts, context.today), set()
    for seller in sellers:
        forfeits.pay_debts(tx, context, contracts, seller)
    for ended in penalties.terminations(tx, portfolio):
        penalties.bill_surcharge(tx, context, ended)
        if not penalties.bill_interest(tx, context, ended):
            unbilled.add(ended.contract)
    # What was held also pays the interest that paying a debt late has just brought.
    for seller in (each for each in sellers if each.contract not in unbilled):
        forfeits.pay_debts(tx, context, contracts, seller)
        forfeits.return_rest(tx, context, contracts, seller)
    for what in (each.task for each in creditors.late_plants(tx, context, contracts)):
        raise_notice(tx, context.today, f"late-plant:{portfolio}:{what}", what, portfolio)


def tasks(tx: Tx, context: Context, portfolio: str) -> Iterator[Task]:
    for each in voting.amendments(tx, context, portfolio):
        lacks_holder = context.controls.holder_for_amendments and not each.holder_consents
        if each.state == voting.CARRIED and lacks_holder:
            text = say("Amendment {} is passed, and waits for its holder's consent.", each.number)
            yield Task(
                Do.ENACT_AMENDMENT, text, each.valid_from, portfolio, str(each.number), yours=False
            )
        elif each.state == voting.CARRIED:
            text = say("Enact amendment {}, which the buyers have passed.", each.number)
            yield Task(Do.ENACT_AMENDMENT, text, each.valid_from, portfolio, str(each.number))
    joining = consents.find_novation(tx, context, portfolio)
    if joining and joining.state == consents.AGREED:
        text = say("Complete the novation by {}.", joining.due_on)
        yield Task(Do.COMPLETE_NOVATION, text, joining.due_on or context.today, portfolio)
    for row in disputes.disputes(tx, portfolio):
        if row.due_on:
            text = say(
                "Dispute {} has been past its deadline since {}."
                if row.due_on < context.today
                else "Answer dispute {} by {}.",
                row.number,
                row.due_on,
            )
            yield Task(Do.ANSWER_DISPUTE, text, row.due_on, portfolio, str(row.number))
    if contracts := find_portfolio(tx, portfolio):
        yield from creditors.late_plants(tx, context, contracts)
        yield from creditors.buyers_to_warn(tx, context, contracts)
        yield from milestone_tasks(tx, context, contracts)
    gaps = Gaps()
    for ended in penalties.terminations(tx, portfolio):
        penalties.unbilled_interest(tx, context, ended, gaps)
    for gap in gaps.found():
        text = say("Load the TIIE of {}, for a penalty's interest.", gap.missing)
        yield Task(Do.IMPORT, text, context.today, portfolio)
