"""Changing, joining, disputing and ending contracts."""

from collections.abc import Sequence

from camara.app import resolving
from camara.app.importing import import_files
from camara.app.use_case import TREASURY, TREASURY_OR_PARTY, in_house, in_portfolio
from camara.context import Context
from camara.contracts import (
    amendments,
    assignments,
    consents,
    creditors,
    disputes,
    extensions,
    milestone_penalties,
    novation,
    terminations,
    voting,
)
from camara.db.database import Tx
from camara.registry.contracts import portfolio_named
from camara.registry.loading import Source

propose_amendment = in_portfolio(amendments.propose, TREASURY)
withdraw_amendment = in_portfolio(voting.withdraw, TREASURY)
vote = in_portfolio(voting.vote, TREASURY_OR_PARTY)
record_holder = in_portfolio(voting.record_holder, TREASURY_OR_PARTY)
request_milestone_penalty = in_portfolio(milestone_penalties.request_penalty, TREASURY)
request_enactment = in_portfolio(amendments.request_enactment, TREASURY)
request_assignment = in_portfolio(assignments.request_assignment, TREASURY)
request_extension = in_portfolio(extensions.request_extension, TREASURY)
notify_creditors = in_portfolio(creditors.record_notice, TREASURY)
request_termination = in_portfolio(terminations.request_termination, TREASURY)


def _start_novation(
    tx: Tx, context: Context, typed: str, sources: Sequence[Source] | None = None
) -> consents.Novation:
    """Import the contracts with it, so that none is settled before it has joined."""
    if sources is not None:
        import_files(tx, context, sources)
    return novation.start_novation(tx, context, portfolio_named(tx, typed))


start_novation = in_house(_start_novation, TREASURY)
withdraw_novation = in_portfolio(consents.withdraw_novation, TREASURY)
record_consent = in_portfolio(consents.record_consent, TREASURY)
set_opening_balance = in_portfolio(novation.set_opening_balance, TREASURY)


open_dispute = in_house(disputes.open_dispute, TREASURY_OR_PARTY)
advance_dispute = in_portfolio(disputes.advance, TREASURY)
try_correction = in_portfolio(resolving.try_correction, TREASURY)
resolve_dispute = in_portfolio(resolving.resolve, TREASURY)
request_credit = in_portfolio(resolving.request_credit, TREASURY)
withdraw_dispute = in_portfolio(disputes.withdraw, TREASURY_OR_PARTY)
