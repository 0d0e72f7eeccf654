"""What an import may no longer change once a contract has been settled."""

from camara.core.messages import say
from camara.registry.staging import Staging
from camara.registry.versions import latest


def a_settled_contract_keeps_its_party(staging: Staging) -> None:
    """Its folios hold the party's key, so a correction could not find the lines that it mends."""
    for table in ("seller_contracts", "buyer_contracts"):
        staging.forbid(
            table,
            "party",
            "EXISTS (SELECT FROM statement b WHERE b.party <> s.party "
            "AND (b.portfolio, b.contract) = (s.portfolio, s.contract))",
            say("this contract has been settled with another party: give the new one a new number"),
        )


def a_billed_fee_changes_from_a_date(staging: Staging) -> None:
    """A rate with no date holds from the start, and so bills every closed month again."""
    staging.forbid(
        "portfolios",
        "fee_rate",
        "s.valid_from IS NULL AND s.portfolio IN (SELECT portfolio FROM closed_period) "
        "AND s.fee_rate <> (SELECT fee_rate FROM portfolios p WHERE p.portfolio = s.portfolio "
        "AND p.valid_from IS NULL AND p.version <= :before ORDER BY p.version DESC LIMIT 1)",
        say(
            "months are closed at another rate: give the new one's first month in valid_from or, "
            "to bill every closed month again, import with --again"
        ),
    )


def nothing_is_corrected_before_the_first_year(staging: Staging) -> None:
    """The books have no period from before a takeover's first year, so nothing would be billed."""
    for table in ("meter", "cel_transfers"):
        staging.forbid(
            table,
            "date",
            "portfolio IN (SELECT portfolio FROM takeover) AND EXISTS ("
            f"    SELECT FROM {latest('seller_changes')} c"
            "    WHERE change = 'carried' AND NOT withdrawn"
            "    AND (c.portfolio, c.contract) = (s.portfolio, s.contract) AND s.date < "
            "valid_from)",
            say(
                "this is before the first year that was taken over. Work out the difference "
                "yourself, and bill it with `camara charge`"
            ),
        )
