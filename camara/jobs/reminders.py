"""The notices that parties get as their documents are issued, fall due and are paid."""

from collections.abc import Iterator
from datetime import timedelta

from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx
from camara.invoicing.standing import complements_owed
from camara.notices import raise_notice

# What is older than this is history, which nobody needs to be told of.
_RECENT = timedelta(days=30)

# Its key, its party (none for treasury), its subject and its body.
_Notice = tuple[str, str | None, str, str]


def remind(tx: Tx, context: Context, portfolio: str) -> None:
    """Each follows from the books as they stand, so days that were missed are made up for."""
    context.rulebook(tx, portfolio).announce(context.today - _RECENT)
    for find in (_debts, _payments, _complements):
        for key, party, subject, body in find(tx, context, portfolio):
            raise_notice(tx, context.today, f"{portfolio}:{key}", subject, body, party=party)


def _debts(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for row in tx.rows(
        "SELECT folio, party, due_on, open FROM open_item "
        "WHERE portfolio = :portfolio AND open > 0 AND side = 'receivable' "
        "AND awaits IS NULL AND due_on BETWEEN :since AND :soon",
        portfolio=portfolio,
        since=context.today - _RECENT,
        soon=context.calendar.add(context.today, 1),
    ):
        owed = say("${:,} is left to pay.", row.open)
        if row.due_on >= context.today:
            yield f"due:{row.folio}", row.party, say("{} is due on {}", row.folio, row.due_on), owed
            continue
        body = say("{} It bears interest, and payments to you are suspended.", owed)
        yield (
            f"overdue:{row.folio}",
            row.party,
            say("{} fell due on {}", row.folio, row.due_on),
            body,
        )
        subject = say("{} has not paid {}", row.party, row.folio)
        yield f"unpaid:{row.folio}", None, subject, say("{:,} was due on {}.", row.open, row.due_on)


def _payments(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for row in tx.rows(
        "SELECT folio, party, amount, paid_on, cause "
        "FROM payment_made m JOIN open_item USING (portfolio, folio) "
        "WHERE portfolio = :portfolio AND kind = 'order' AND paid_on >= :since "
        "AND fuec IS NOT NULL",
        portfolio=portfolio,
        since=context.today - _RECENT,
    ):
        yield (
            f"paid:{row.cause}",
            row.party,
            say("{} has been paid", row.folio),
            say("We transferred ${:,} to you on {}.", row.amount, row.paid_on),
        )


def _complements(tx: Tx, context: Context, portfolio: str) -> Iterator[_Notice]:
    for owed in complements_owed(tx, context, portfolio):
        if context.today - _RECENT <= owed.due_on < context.today:
            body = say("It had to be sent by {}, for ${:,}.", owed.due_on, owed.uncovered)
            key = f"complement:{owed.fuf}:{owed.instalment}"
            yield key, owed.party, say("Your payment complement for {} is missing", owed.fuf), body
