"""The part of an opening balance that nobody had identified, which must become lines to wait."""

from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal

from camara import archive
from camara.context import Context
from camara.core.messages import say
from camara.core.money import total
from camara.db.database import Tx, as_json
from camara.integrations.bank import BankStatement, Movement
from camara.ledger.entries import PESOS
from camara.payments import statements
from camara.payments.bank_lines import leave_to_a_person
from camara.payments.line_changes import add_lines
from camara.payments.stretches import Stated
from camara.registry.bank_accounts import bank_accounts


def book_suspense(
    tx: Tx, context: Context, portfolio: str, opening: Decimal, waiting: Sequence[Movement]
) -> None:
    """Book the unidentified part of an opening balance as a statement's lines, which then wait."""
    account, day = bank_accounts(tx, portfolio)[0], waiting[0].date
    closing = opening + total(each.amount for each in waiting)
    given = BankStatement(
        "TAKEOVER", account.clabe, PESOS, opening, closing, day, day, None, tuple(waiting), False
    )
    content = as_json({"portfolio": portfolio, **asdict(given)}).encode()
    file = archive.keep(tx, content)
    tx.insert("bank_file", sha256=file, name=given.id, state="read")
    statement = statements.record_statement(tx, context.today, account, file, given)
    assert statement
    stated = [Stated(each, statement, None) for each in statement.movements]
    lines = add_lines(tx, context, portfolio, account.key, stated, "statement")
    leave_to_a_person(tx, portfolio, lines, say("it was unidentified at the takeover"))
