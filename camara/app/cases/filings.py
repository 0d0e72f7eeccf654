"""What parties ask of the house. Treasury decides it as it does any request."""

from collections.abc import Sequence

from camara.access import requests
from camara.app.follow_up import follow_up
from camara.app.use_case import TREASURY, TREASURY_OR_PARTY, Machine, Who, in_house, in_portfolio
from camara.context import Context
from camara.core.errors import RefusedError
from camara.db.database import Tx
from camara.filings import accounts, collateral, contracts, credit, filing, firms
from camara.filings.documents import Attached
from camara.filings.stages import Filing, read_filing
from camara.mending import undoing
from camara.payments.bank_lines import BankLine
from camara.risk.credit.reports import report_of

_VISITOR: Who = (Machine.VISITOR,)

ask_for_report = in_house(credit.ask_for_report, TREASURY_OR_PARTY)
ask_for_review = in_house(credit.ask_for_review, TREASURY_OR_PARTY)
ask_for_account = in_house(accounts.ask_for_account, TREASURY_OR_PARTY)
ask_to_lodge = in_portfolio(collateral.ask_to_lodge, TREASURY_OR_PARTY)
ask_to_release = in_portfolio(collateral.ask_to_release, TREASURY_OR_PARTY)
ask_to_amend = in_portfolio(contracts.ask_to_amend, TREASURY_OR_PARTY)
ask_to_assign = in_portfolio(contracts.ask_to_assign, TREASURY_OR_PARTY)
ask_to_extend = in_portfolio(contracts.ask_to_extend, TREASURY_OR_PARTY)
answer = in_house(filing.answer, TREASURY_OR_PARTY)

send_back = in_house(filing.send_back, TREASURY)
validate = in_house(credit.validate, TREASURY)


def _confirm_fee(tx: Tx, context: Context, portfolio: str, number: int, line: str) -> BankLine:
    return undoing.keep_line(tx, context, portfolio, line, credit.as_its_fee(number))


confirm_fee = in_portfolio(_confirm_fee, TREASURY, then=follow_up)


def _answer_by_code(
    tx: Tx, context: Context, code: str, remarks: str, attached: Sequence[Attached]
) -> Filing:
    return filing.answer(
        tx, context, firms.requests_of(tx, context, code)[-1].number, remarks, attached
    )


def _withdraw_by_code(tx: Tx, context: Context, code: str) -> None:
    requests.withdraw(tx, context, firms.requests_of(tx, context, code)[-1].number)


def _review_by_code(
    tx: Tx, context: Context, code: str, section: str, reasons: str, attached: Sequence[Attached]
) -> Filing:
    """A code speaks only for the report that its own request brought."""
    first = read_filing(tx, context, firms.request_with(tx, code))
    if not first.party or first.outcome != report_of(tx, context.today, first.party).number:
        raise RefusedError("Request {} has no certificate that can be reviewed.", first.number)
    return credit.ask_for_review(tx, context, first.party, section, reasons, attached)


ask_as_a_firm = in_house(credit.ask_as_a_firm, _VISITOR)
answer_by_code = in_house(_answer_by_code, _VISITOR)
withdraw_by_code = in_house(_withdraw_by_code, _VISITOR)
review_by_code = in_house(_review_by_code, _VISITOR)
