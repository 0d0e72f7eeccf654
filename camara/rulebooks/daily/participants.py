"""A participant answers as one for all its accounts.

Its guarantee and its defaults are kept under the number of its first account, which stands where
a portfolio has a contract. The number of any of its accounts leads there.
"""

from camara.core.errors import NotFoundError
from camara.db.database import Tx
from camara.registry.parties import check_known


def participants(tx: Tx) -> dict[int, str]:
    """By the number of each one's first account."""
    rows = tx.rows("SELECT min(number), party FROM market_account GROUP BY party ORDER BY 1")
    return dict(map(tuple, rows))


def first_accounts(tx: Tx) -> dict[int, int]:
    """For each account's number, that of its participant's first."""
    rows = tx.rows("SELECT number, min(number) OVER (PARTITION BY party) FROM market_account")
    return dict(map(tuple, rows))


def number_of(tx: Tx, party: str) -> int:
    check_known(tx, party)
    for number, each in participants(tx).items():
        if each == party:
            return number
    raise NotFoundError("{} has no account in the daily market.", party)
