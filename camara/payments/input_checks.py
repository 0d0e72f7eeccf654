"""What an import may no longer change once money has moved."""

from camara.registry.staging import Staging
from camara.registry.versions import latest


def a_used_trust_account_stays(staging: Staging) -> None:
    """The ledger's cash is that account's, and orders in transit are debited from it."""
    staging.forbid(
        "portfolios",
        "clabe",
        f"s.clabe NOT IN (SELECT clabe FROM {latest('portfolios', 'version <= :before')} p "
        "WHERE p.portfolio = s.portfolio) "
        "AND EXISTS (SELECT FROM bank_statement b WHERE b.portfolio = s.portfolio)",
        "the portfolio's account has been used, and cannot be changed",
        before=staging.version_before,
    )
