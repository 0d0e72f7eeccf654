"""The bank's interest on a deposit is the depositor's, and is paid once a year."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from camara.billing import accounts
from camara.billing.open_items import OpenItem, items_named, open_other_item
from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO, split, total
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.entries import Entry, Posting, merged
from camara.ledger.journal import post, standing_entry, unused_key
from camara.ledger.kinds import Kind
from camara.payments.bank_lines import LINE_NAME
from camara.payments.verdicts import Match

_DAYS_OF_A_FIRST_PERIOD = 31

_KEY = Kind.DEPOSIT_INTEREST.key_sql(LINE_NAME)
_EXISTS = (
    "EXISTS (SELECT FROM journal_entry WHERE portfolio = l.portfolio AND idempotency_key = {})"
)
# Each line of interest that may have to be shared, with the days that it was earned in.
_LINES = f"""
SELECT number, amount, booked_on, since FROM (
    SELECT portfolio, number, amount, booked_on, coalesce((
        SELECT max(booked_on) FROM bank_line b WHERE b.portfolio = l.portfolio
        AND b.booked_on < l.booked_on AND b.kind = '{Match.INTEREST}'
    ), booked_on - :days) AS since
    FROM bank_line l WHERE portfolio = :portfolio AND kind = '{Match.INTEREST}'
) l WHERE amount > 0 AND booked_on > (
    SELECT min(moved_on) FROM instrument_movement WHERE portfolio = :portfolio
) AND (NOT {_EXISTS.format(_KEY)} OR {_EXISTS.format(Kind.REVERSAL.key_sql(_KEY))}) ORDER BY number
"""
_PESO_DAYS = """
SELECT account, sum(amount * (CAST(:end AS date) - greatest(day, :start))) AS weight
FROM posting JOIN journal_entry USING (portfolio, seq), coalesce(real_on, effective_on) AS day
WHERE portfolio = :portfolio AND day < :end
AND (account = :bank OR account LIKE ANY(:deposits)) GROUP BY 1 ORDER BY 1
"""


def share_interest(tx: Tx, context: Context, portfolio: str) -> None:
    """By each deposit's part in the account's daily balances. The rest stays the operator's."""
    deposits = [accounts.of(each, "%") for each in (accounts.GUARANTEE, accounts.CONTRIBUTION)]
    for line in tx.rows(_LINES, portfolio=portfolio, days=_DAYS_OF_A_FIRST_PERIOD):
        cause = f"B{line.number}"
        if standing_entry(tx, portfolio, key := Kind.DEPOSIT_INTEREST.key(cause)):
            continue
        days = {"start": line.since, "end": line.booked_on}
        rows = tx.rows(
            _PESO_DAYS, portfolio=portfolio, bank=accounts.BANK, deposits=deposits, **days
        )
        weights: dict[str, Decimal] = defaultdict(Decimal)
        for row in (row for row in rows if row.account != accounts.BANK and row.weight < 0):
            weights[accounts.of(accounts.DEPOSIT_INTEREST, row.account.rpartition(":")[2])] -= (
                row.weight
            )
        if not weights:
            continue
        whole = total(row.weight for row in rows if row.account == accounts.BANK)
        weights[accounts.BANK_INTEREST] = max(whole - total(weights.values()), ZERO)
        shares = (Posting(name, -part) for name, part in split(line.amount, weights).items())
        if postings := merged([Posting(accounts.BANK_INTEREST, line.amount), *shares]):
            entry = Entry(
                unused_key(tx, portfolio, key),
                line.booked_on,
                cause,
                say("Interest on deposits"),
                postings,
            )
            post(tx, portfolio, context.actor, [entry])


def shares_since(tx: Tx, portfolio: str, day: date) -> list[str]:
    """Return the keys of the entries that shared the interest which came after a day."""
    sql = f"SELECT {LINE_NAME} FROM bank_line WHERE (portfolio, kind) = (:p, :kind) "
    lines = tx.column(
        f"{sql} AND booked_on > :day", p=portfolio, kind=Match.INTEREST.value, day=day
    )
    entries = (standing_entry(tx, portfolio, Kind.DEPOSIT_INTEREST.key(each)) for each in lines)
    return [each.key for each in entries if each]


def pay_interest(tx: Tx, context: Context, portfolio: str) -> None:
    """On its day, what was earned through the year before becomes payable."""
    year = context.today.year - 1
    due_on = date(year + 1, *context.rules.collateral.interest_paid_on)
    if context.today < context.calendar.add(due_on, -1):
        return
    earned = balances(tx, portfolio, accounts.DEPOSIT_INTEREST, on=date(year, 12, 31))
    for account, balance in earned.under(accounts.DEPOSIT_INTEREST).items():
        party = account.rpartition(":")[2]
        item = OpenItem(
            f"RENDIMIENTO{party}-{year}", None, party, "refund", due_on, -balance, -balance
        )
        if balance < 0 and not items_named(tx, portfolio, [item.folio]):
            open_other_item(
                tx, context, portfolio, item, account, say("Interest on deposits, {}", year)
            )
