"""The banks whose letters of credit the house accepts (Guide 7.1.1(b))."""

from camara.core.errors import RefusedError
from camara.core.text import is_same_firm
from camara.db.database import Tx
from camara.registry.versions import latest


def accepted_banks(tx: Tx) -> list[str]:
    sql = f"SELECT letter_bank FROM {latest('letter_banks')} b WHERE NOT withdrawn ORDER BY 1"
    return tx.column(sql)


def check_accepted(tx: Tx, issuer: str) -> None:
    """A house that has never published a list goes by the issuer's rating alone."""
    banks = accepted_banks(tx)
    has_a_list = tx.rows("SELECT FROM letter_banks LIMIT 1")
    if has_a_list and not any(is_same_firm(issuer, each) for each in banks):
        raise RefusedError(
            "{} is not on the house's list of banks, which has: {}.", issuer, ", ".join(banks)
        )
