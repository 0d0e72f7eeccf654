"""What must hold of the daily market's charges. Each check's docstring is its rule."""

from functools import partial

from camara.core.messages import say
from camara.folios.daily import DAYS_TO_FUECD, MARKET
from camara.registry.staging import Check, Staging
from camara.rulebooks.daily.batches import CARRIER, DISPUTE, SAME_DAY
from camara.settlement.daily.cycle import LAST_REGULAR_VERSION, days_to_carrier

_TABLE = "daily_charges"
_SAME_LINE = "(o.operating_day, o.account, o.code) = (s.operating_day, s.account, s.code)"
_OF_DISPUTE = f"s.round > {LAST_REGULAR_VERSION}"
_MOST_ACCOUNTS = 32_767


def an_account_is_a_participants(staging: Staging) -> None:
    """Once any of a participant's accounts is listed in market_accounts, only those are known."""
    for table in ("market_accounts", _TABLE):
        staging.forbid(
            table,
            "account",
            "left(account, 4) NOT IN (SELECT key FROM parties)",
            say("unknown account: its first 4 characters are no key in the parties table"),
        )
    staging.forbid(
        _TABLE,
        "account",
        "left(account, 4) IN (SELECT left(account, 4) FROM market_accounts) "
        "AND account NOT IN (SELECT account FROM market_accounts)",
        say("unknown account: it is not among this participant's in the market_accounts table"),
    )
    staging.forbid(
        _TABLE,
        "account",
        "(SELECT count(*) FROM (SELECT account FROM market_account "
        f"UNION SELECT account FROM staged_{_TABLE}) a) > {_MOST_ACCOUNTS}",
        say("the market may have at most {:,} accounts", _MOST_ACCOUNTS),
    )


def a_charge_fills_only_the_cells_of_its_version(staging: Staging) -> None:
    """An original is paid by whoever its invoice says, and has no amount before it."""
    daily, forbid = staging.context.rules.daily, partial(staging.forbid, _TABLE)
    own = [daily.interest.code, daily.bad_debt.code]
    forbid(
        "code", "code = ANY(:own)", say("that code is kept for the operator's own charge"), own=own
    )
    forbid(
        "previous_amount", "round = 0 AND previous_amount IS NOT NULL", say("version 0 has none")
    )
    forbid(
        "amount",
        "round = 0 AND CASE WHEN invoice IN ('P', 'CT') THEN amount < 0 "
        "WHEN invoice IN ('C', 'PT') THEN amount > 0 END",
        say(
            "its sign is not that of its invoice: P and CT pay the participant, C and PT charge it"
        ),
    )
    forbid(
        "statement_day",
        f"statement_day IS NOT NULL AND NOT ({_OF_DISPUTE} AND statement_day > operating_day)",
        say("expected only for a dispute's version, and after the operating day"),
    )
    forbid(
        "operating_day",
        "operating_day > :today",
        say("that day is still to come"),
    )


def versions_come_in_order(staging: Staging) -> None:
    """A version follows the one before it, unless it states the amount that it replaces."""
    forbid = partial(staging.forbid, _TABLE, "round")
    # A dispute may be resolved at any age, so the first of its versions needs only the original.
    needed = f"b.round = s.round - 1 OR s.round = {LAST_REGULAR_VERSION + 1} AND b.round < s.round"
    forbid(
        "s.round > 0 AND s.previous_amount IS NULL AND NOT EXISTS ("
        f"SELECT FROM {_TABLE} b WHERE {SAME_DAY} AND ({needed}))",
        say(
            "out of order: the version before it is not loaded for this account and day. Load "
            "that first, or give previous_amount"
        ),
    )
    forbid(
        f"EXISTS (SELECT FROM {_TABLE} o WHERE {_SAME_LINE} AND o.round > s.round "
        "AND o.version <= :before AND o.previous_amount IS NULL) AND NOT EXISTS ("
        f"SELECT FROM {_TABLE} o WHERE {_SAME_LINE} AND o.round = s.round "
        "AND o.version <= :before)",
        say("out of order: a later version of this charge is already loaded"),
    )
    days = days_to_carrier(staging.context.rules)
    forbid(
        f"{_OF_DISPUTE} AND EXISTS (SELECT FROM {_TABLE} o WHERE {_SAME_LINE} "
        "AND o.round < s.round AND o.operating_day + (CAST(:days AS int[]))[o.round + 1] "
        "> s.statement_day)",
        say("out of order: an earlier version travels in a later statement"),
        days=days,
    )
    # The dispute has billed its difference, and this version would bill it again.
    forbid(
        f"""s.round > 0 AND EXISTS (
            SELECT FROM {_TABLE} o JOIN market_batch b USING (operating_day, account, round)
            WHERE {_SAME_LINE} AND o.round > s.round AND b.dispute = o.dispute AND (
                b.statement_day < {CARRIER} OR b.close IS NOT NULL AND o.previous_amount IS NULL
            )
        )""",
        say(
            "out of order: a dispute has already changed this charge. Load the change as a "
            "version after the dispute's"
        ),
        days=days,
    )


def a_stated_previous_amount_is_the_one_loaded(staging: Staging) -> None:
    """Otherwise the versions' differences would not add up to the last amount."""
    nearest = f"SELECT * FROM {_TABLE} o WHERE {_SAME_LINE} AND o.round {{}} s.round "
    nearest += "ORDER BY o.round {}, o.version DESC LIMIT 1"
    forbid = partial(staging.forbid, _TABLE, days=days_to_carrier(staging.context.rules))
    forbid(
        "previous_amount",
        f"s.previous_amount IS NOT NULL AND EXISTS (SELECT FROM ({nearest.format('<', 'DESC')}) p "
        f"WHERE {_contradicts('p', 's')})",
        say("the version before this one is loaded with another amount"),
    )
    forbid(
        "amount",
        f"EXISTS (SELECT FROM ({nearest.format('>', 'ASC')}) n WHERE {_contradicts('s', 'n')})",
        say("the version after this one gives another amount as its previous"),
    )


def _contradicts(old: str, new: str) -> str:
    """SQL, of two versions of a line. One between them that was never loaded may explain it,
    but not one that travels after the newer's statement.
    """
    carried_on = f"""coalesce({new}.statement_day, (
        SELECT statement_day FROM market_batch b
        WHERE {SAME_DAY} AND (b.round, b.dispute) = ({new}.round, {new}.dispute)
    ), (SELECT max(statement_day) + 1 FROM market_batch WHERE close IS NOT NULL), 'infinity')"""
    return f"""{old}.amount <> {new}.previous_amount AND NOT EXISTS (
        SELECT FROM generate_series({old}.round + 1, {new}.round - 1) skipped
        WHERE NOT EXISTS (SELECT FROM {_TABLE} b WHERE {SAME_DAY} AND b.round = skipped) AND (
            skipped > {LAST_REGULAR_VERSION} OR {new}.round <= {LAST_REGULAR_VERSION}
            OR s.operating_day + (CAST(:days AS int[]))[skipped + 1] <= {carried_on}
        )
    )"""


def what_is_issued_stays(staging: Staging) -> None:
    """The next version mends a statement (Billing Manual 3.4), unless it is being reissued."""
    days = days_to_carrier(staging.context.rules)
    issued = f"""
        EXISTS (
            SELECT FROM market_batch b WHERE {SAME_DAY} AND b.round = s.round
            AND b.close IS NOT NULL AND (b.dispute = {DISPUTE} OR EXISTS (
                SELECT FROM {_TABLE} o WHERE {_SAME_LINE} AND o.round = s.round
                AND o.version <= :before AND o.dispute = b.dispute
            ))
        ) OR to_char({CARRIER} + {DAYS_TO_FUECD.days}, 'YYYYMMDD') || s.account IN (
            SELECT fuec FROM statement WHERE portfolio = '{MARKET}' AND period = ANY(ARRAY(
                SELECT DISTINCT to_char({CARRIER}, 'YYYY-MM-DD') FROM staged_{_TABLE} s
            ))
        ) AND NOT EXISTS (
            SELECT FROM market_batch b
            WHERE (b.statement_day, b.account) = ({CARRIER}, s.account) AND b.close IS NULL
        )
    """
    forbid = partial(staging.forbid, _TABLE, "round", days=days)
    problem = say("this version's statement has been issued: load the change as a later version")
    # With no batch, the next version would have nothing to follow.
    batched = f"EXISTS (SELECT FROM market_batch b WHERE {SAME_DAY} AND b.round = s.round)"
    forbid(f"({issued}) AND {batched}", problem)
    forbid(
        f"({issued}) AND NOT {batched}",
        say("{!t}, with what was billed as previous_amount", problem),
    )


def only_a_dispute_changes_an_old_day(staging: Staging) -> None:
    """After the final re-settlement, only a dispute or the authority can (Billing Manual 3.4.9)."""
    rules = staging.context.rules
    last, days = rules.daily.resettlement_days[-1], days_to_carrier(rules)
    problem = say("after day {} only a dispute or the authority can change a day", last)
    staging.forbid(
        _TABLE,
        "dispute",
        f"{_OF_DISPUTE} AND dispute IS NULL",
        say("{!t}: name which, here", problem),
    )
    # A whole statement that comes late still brings the re-settlements that were its own.
    staging.forbid(
        _TABLE,
        "round",
        f"s.round > 0 AND NOT {_OF_DISPUTE} AND s.operating_day + {days[-1]} < ("
        "    SELECT max(statement_day) FROM market_batch WHERE close IS NOT NULL"
        f") AND NOT EXISTS (SELECT FROM staged_{_TABLE} o "
        f"    WHERE (o.operating_day, o.account, o.round) = ({CARRIER}, s.account, 0))",
        say("{!t}: load it as version {}, and name the dispute", problem, LAST_REGULAR_VERSION + 1),
        days=days,
    )


DAILY_CHECKS: list[Check] = [
    an_account_is_a_participants,
    a_charge_fills_only_the_cells_of_its_version,
    versions_come_in_order,
    a_stated_previous_amount_is_the_one_loaded,
    what_is_issued_stays,
    only_a_dispute_changes_an_old_day,
]
