"""The daily market's charges: their accounts, and the batches in which they wait for a statement.

A batch is one version of one account's operating day. It is billed whole, and once.
"""

from collections.abc import Iterator
from dataclasses import fields
from datetime import date
from decimal import Decimal
from itertools import groupby

from camara.config.rules import Rules
from camara.db.database import Tx
from camara.registry.staging import Staging
from camara.registry.versions import latest
from camara.settlement.daily.charges import Reported
from camara.settlement.daily.cycle import LAST_REGULAR_VERSION, days_to_carrier

# SQL, of a charge `s`: what tells its batch from others, and the day of its statement if known.
DISPUTE = f"CASE WHEN s.round > {LAST_REGULAR_VERSION} THEN coalesce(s.dispute, '') ELSE '' END"
CARRIER = "coalesce(s.operating_day + (CAST(:days AS int[]))[s.round + 1], s.statement_day)"
SAME_DAY = "(b.operating_day, b.account) = (s.operating_day, s.account)"

_REPORTED = ", ".join("round" if f.name == "version" else f.name for f in fields(Reported))
# A dispute that names no statement takes the next, but never one before an earlier version's.
_DAY = f"""coalesce(s.statement_day, greatest(s.operating_day + 1, CAST(:after AS date) + 1, (
    SELECT max(b.statement_day) FROM market_batch b WHERE {SAME_DAY} AND b.round < s.round
)))"""
# A statement is issued once, so it waits for the charges of an account that has been trading and is
# left out of a day that others have reported.
_AWAITED = """(
    SELECT max(b.operating_day) < {day} FROM market_batch b WHERE b.account = s.account
    AND b.round = 0 AND b.operating_day BETWEEN {day} - CAST(:wait AS int) AND {day}
) IS TRUE AND EXISTS (SELECT FROM market_batch b WHERE b.operating_day = {day} AND b.round = 0)
AND coalesce(CAST(:after AS date), {day}) < {day} + CAST(:wait AS int)"""
_READY = f"close IS NULL AND (s.round = 0 OR NOT ({_AWAITED.format(day=_DAY)}))"


def queue_charges(staging: Staging) -> None:
    """Number the accounts that an import brings, and put its charges in batches."""
    if "daily_charges" not in staging.tables:
        return
    staging.tx.run(
        "INSERT INTO market_account SELECT "
        "(SELECT count(*) FROM market_account) + row_number() OVER (ORDER BY account), "
        "account, left(account, 4) "
        "FROM (SELECT account FROM staged_daily_charges "
        "EXCEPT SELECT account FROM market_account) a"
    )
    added = staging.tx.run(
        f"""
        INSERT INTO market_batch SELECT operating_day, account, round, {DISPUTE}, max({CARRIER})
        FROM staged_daily_charges s GROUP BY 1, 2, 3, 4
        ON CONFLICT (operating_day, account, round, dispute) DO UPDATE
        SET statement_day = coalesce(excluded.statement_day, market_batch.statement_day)
        """,
        days=days_to_carrier(staging.context.rules),
    )
    staging.tx.note_growth("market_batch", added)


def account_numbers(tx: Tx) -> dict[str, int]:
    return {
        row.account: row.number for row in tx.rows("SELECT account, number FROM market_account")
    }


def is_participant(tx: Tx, party: str | None = None) -> bool:
    """Whether the party has an account in the market or, with none given, whether anyone has."""
    query = "SELECT true FROM market_account WHERE party = coalesce(:party, party) LIMIT 1"
    return bool(tx.value(query, party=party))


def account_systems(tx: Tx) -> dict[str, str]:
    rows = tx.rows(f"SELECT account, system FROM {latest('market_accounts')} a")
    return {row.account: row.system for row in rows}


def first_waiting_day(tx: Tx, rules: Rules, last_closed: date | None) -> date | None:
    """The operating day of the earliest statement that has something to carry."""
    day: date | None = tx.value(
        f"SELECT min({_DAY}) FROM market_batch s WHERE {_READY}",
        after=last_closed,
        wait=rules.daily.late_charges_days,
    )
    return day


def waiting_days(tx: Tx) -> list[date]:
    """Return the operating days that have charges which no statement has carried."""
    return tx.column("SELECT DISTINCT operating_day FROM market_batch WHERE close IS NULL")


def has_charges_from(tx: Tx, day: date) -> bool:
    """Whether the market's systems have reported on that day or a later one."""
    query = "SELECT true FROM market_batch WHERE operating_day >= :day AND round = 0 LIMIT 1"
    return bool(tx.value(query, day=day))


def accounts_awaited(tx: Tx, rules: Rules, day: date, last_closed: date | None) -> list[str]:
    awaited = _AWAITED.format(day="CAST(:day AS date)")
    return tx.column(
        f"SELECT account FROM market_account s WHERE {awaited} ORDER BY 1",
        day=day,
        after=last_closed,
        wait=rules.daily.late_charges_days,
    )


def take_batches(tx: Tx, rules: Rules, day: date, last_closed: date | None, close: int) -> None:
    tx.run(
        "UPDATE market_batch s SET statement_day = :day, close = :close "
        f"WHERE {_READY} AND {_DAY} = :day",
        day=day,
        after=last_closed,
        wait=rules.daily.late_charges_days,
        close=close,
    )


def put_back(tx: Tx, close: int, account: str) -> None:
    """Have the charges of a statement that is being cancelled wait for another of the same day."""
    sql = "UPDATE market_batch SET close = NULL WHERE (close, account) = (:close, :account)"
    tx.run(sql, close=close, account=account)


def last_reported(tx: Tx, day: date, number: int, input_version: int) -> dict[str, Decimal]:
    """Return the newest amount of each of an account's charges of a day, by code."""
    rows = tx.rows(
        "SELECT DISTINCT ON (code) code, amount FROM daily_charges JOIN market_account "
        "USING (account) WHERE (operating_day, number) = (:day, :number) AND version <= :version "
        "ORDER BY code, round DESC, version DESC",
        day=day,
        number=number,
        version=input_version,
    )
    return dict(map(tuple, rows))


def histories(tx: Tx, close: int, input_version: int) -> Iterator[list[Reported]]:
    """For each charge that a close carries, the versions of its line up to it. By account."""
    rows = tx.rows(
        f"""
        SELECT known.* FROM (
            SELECT operating_day, account, array_agg(round || dispute) AS batches
            FROM market_batch WHERE close = :close GROUP BY 1, 2
        ) b, LATERAL (
            SELECT DISTINCT ON (code, round) {_REPORTED}, round || {DISPUTE} = ANY(batches)
            FROM daily_charges s WHERE {SAME_DAY} AND version <= :version
            ORDER BY code, round, version DESC
        ) known ORDER BY b.account, b.operating_day, code, round
        """,
        close=close,
        version=input_version,
    )
    for _, versions in groupby(rows, lambda row: (row[0], row[1], row[3])):
        history: list[Reported] = []
        for row in versions:
            history = [*history, Reported(*row[:-1])]
            if row[-1]:
                yield history
