"""What an import may no longer change once money has moved."""

from camara.core.messages import say
from camara.registry.contracts import ACCOUNT_TABLES, accounts_in_use
from camara.registry.staging import Staging
from camara.registry.versions import as_of


def a_used_trust_account_stays(staging: Staging) -> None:
    """The ledger's cash is that account's, and orders in transit are debited from it."""
    for table, name in ACCOUNT_TABLES.items():
        staging.forbid(
            table,
            "clabe",
            f"s.clabe NOT IN (SELECT clabe FROM {accounts_in_use(before_import=True)} p "
            f"WHERE p.portfolio = s.{name}) "
            f"AND s.{name} IN (SELECT portfolio FROM bank_statement "
            "UNION ALL SELECT portfolio FROM further_account)",
            say(
                "the portfolio's account has been used, so it changes only by `camara bank change`"
            ),
        )
        staging.forbid(
            table,
            "clabe",
            f"s.clabe IN (SELECT clabe FROM further_account WHERE portfolio <> s.{name})",
            say("another portfolio has this account"),
        )


def a_billed_partys_accounts_change_only_by_approval(staging: Staging) -> None:
    """An import has no second person. It may only repeat an account that a change has approved."""
    for slot in ("clabe", "backup_clabe"):
        staging.forbid(
            "parties",
            slot,
            f"s.key IN (SELECT party FROM open_item) AND NOT EXISTS ("
            f"    SELECT FROM {as_of('parties', 'before')} p"
            f"    WHERE p.key = s.key AND p.{slot} IS NOT DISTINCT FROM s.{slot}"
            ") AND NOT EXISTS ("
            "    SELECT FROM standing_account_change c"
            f"    WHERE (c.party, c.slot, c.clabe) = (s.key, '{slot}', s.{slot})"
            "    AND effective_on <= :today)",
            say(
                "this party has been billed, so its accounts change only by `camara accounts "
                "change`"
            ),
        )


def a_billed_party_is_verified_only_by_tests(staging: Staging) -> None:
    """An import may withdraw a verification, but not give one."""
    staging.forbid(
        "parties",
        "accounts_verified_on",
        "s.key IN (SELECT party FROM open_item) AND s.accounts_verified_on IS NOT NULL "
        "AND NOT EXISTS (SELECT FROM parties p WHERE p.key = s.key AND p.version <= :before "
        "    AND p.accounts_verified_on = s.accounts_verified_on)",
        say(
            "this party has been billed, so its accounts are verified only by `camara accounts "
            "test`"
        ),
    )


def a_billed_partys_identity_changes_only_by_approval(staging: Staging) -> None:
    """Under that control, an import may only repeat the name and RFC that hold today."""
    if not staging.context.controls.second_person_for_identity:
        return
    for column in ("name", "rfc"):
        staging.forbid(
            "parties",
            column,
            f"s.key IN (SELECT party FROM open_item) AND NOT EXISTS ("
            f"    SELECT FROM {as_of('parties', 'before')} p"
            f"    WHERE p.key = s.key AND p.{column} = s.{column}"
            ") AND NOT EXISTS (SELECT FROM ("
            "    SELECT name, rfc FROM identity_change WHERE party = s.key"
            "    AND effective_on <= :today ORDER BY effective_on DESC, number DESC LIMIT 1"
            ") c WHERE (c.name, c.rfc) = (s.name, s.rfc))",
            say(
                "this party has been billed, so its name and RFC change only by `camara parties "
                "change`"
            ),
        )
