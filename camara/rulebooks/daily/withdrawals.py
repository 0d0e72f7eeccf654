"""Taking money back out of the working-capital fund, which takes a second person."""

from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.open_items import OpenItem, open_other_item
from camara.context import Context
from camara.core.errors import InputError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, rounded, total
from camara.db.database import Tx
from camara.folios import MARKET
from camara.integrations.bank.spei import is_clabe
from camara.ledger.journal import lock_ledger
from camara.payments.bank_lines import SENDER, BankLine, read_line, withdrawals_from
from camara.payments.verdicts import Match
from camara.registry.contracts import portfolio_named
from camara.registry.versions import hold_inputs
from camara.rulebooks.daily.fund import fund

FUND_WITHDRAWAL = "withdrawal from the fund"


def request_withdrawal(
    tx: Tx, context: Context, name: str, amount: Decimal, reason: str
) -> Request:
    """It goes back to the account that put it in, so no new payee is needed."""
    line = _checked(tx, context, name, amount)
    summary = say(
        "Return {:,} of the fund to {} ({}), who put it in by {}: {}",
        amount,
        line.movement.counterparty_name,
        line.movement.counterparty_clabe,
        line,
        reason,
    )
    content = {"portfolio": MARKET, "line": str(line), "amount": rounded(amount), "reason": reason}
    for earlier in requests.like(tx, FUND_WITHDRAWAL, content):
        return earlier
    return requests.ask(tx, context, FUND_WITHDRAWAL, summary, content)


def apply_fund_withdrawal(tx: Tx, context: Context, request: Request) -> None:
    amount = Decimal(request.content["amount"])
    line = _checked(tx, context, request.content["line"], amount)
    folio = line.withdrawal_folio(request.number)
    item = OpenItem(folio, None, SENDER, "refund", context.today, amount, amount)
    open_other_item(tx, context, MARKET, item, accounts.RESERVE, say("Taken out of the fund"))


def _checked(tx: Tx, context: Context, name: str, amount: Decimal) -> BankLine:
    hold_inputs(tx)
    lock_ledger(tx, portfolio_named(tx, MARKET))
    line = read_line(tx, MARKET, name)
    sender = line.movement
    if line.kind != Match.FUND or not (
        is_clabe(sender.counterparty_clabe) and sender.counterparty_name
    ):
        raise RefusedError("{} is not a deposit in the fund whose sender's account we know.", line)
    standing = fund(tx, context)
    left = sender.amount - total(each.total for each in withdrawals_from(tx, MARKET, line))
    if amount <= 0:
        raise InputError("The amount must be above zero, in whole centavos.")
    if amount > (most := max(min(left, standing.fund_cash - standing.uncovered), ZERO)):
        raise RefusedError(
            "At most {:,} can go back. It is what is left of that deposit, and what the fund has "
            "beyond the defaults that it has yet to cover.",
            most,
        )
    return line
