"""The bank accounts that parties are paid to, and the names that they are paid under."""

from camara.app.use_case import TREASURY, TREASURY_OR_PARTY, in_house, in_portfolio
from camara.context import Context
from camara.db.database import Tx
from camara.payments import account_changes, account_tests, identity_changes, refused_accounts

request_change = in_house(account_changes.request_change, TREASURY_OR_PARTY)
request_promotion = in_house(account_changes.request_promotion, TREASURY_OR_PARTY)
cancel_change = in_house(account_changes.cancel_change, TREASURY_OR_PARTY)
change_identity = in_house(identity_changes.change_identity, TREASURY)
reinstate_account = in_house(refused_accounts.reinstate_account, TREASURY)


def _start_test(
    tx: Tx, context: Context, portfolio: str, party: str, *, backup: bool
) -> account_tests.AccountTest:
    clabe = account_changes.account_to_test(tx, context.today, party, backup=backup)
    return account_tests.start_test(tx, context, portfolio, party, clabe)


start_test = in_portfolio(_start_test, TREASURY)
