"""Slowing down the guessing of passwords and codes, across all processes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from camara.access.actions import record
from camara.core.errors import CredentialsError, NotFoundError, ThrottledError
from camara.core.text import one_line
from camara.db.database import Database, Tx

MINUTES = 15
# The first is the tightest, so that one stranger cannot lock a user out from everywhere.
MOST_FOR_A_NAME_FROM_AN_ADDRESS = 5
MOST_FOR_A_NAME = 20
MOST_FROM_AN_ADDRESS = 50

DAYS_KEPT = 90
_LONGEST_NAME = 64
_COUNTING = f"login_failure WHERE NOT lifted AND failed_at > now() - interval '{MINUTES} minutes'"


@dataclass(frozen=True, slots=True)
class Failure:
    """What was typed is shown only if it is a user's name, as it may be a misplaced password."""

    failed_at: datetime
    name: str | None
    address: str


@dataclass(frozen=True, slots=True)
class LockOut:
    """It is of a user, of an address, or of a user at an address."""

    name: str | None
    address: str | None
    attempts: int
    ends_at: datetime

    @property
    def locked(self) -> str:
        return self.name or self.address or ""


@contextmanager
def throttled(database: Database, name: str, address: str) -> Iterator[Tx]:
    """A transaction for one attempt. If it is wrong, all that is kept of it is that it failed."""
    who = {"name": one_line(name).lower()[:_LONGEST_NAME], "address": address}
    with database.transaction() as tx:
        tx.lock(f"attempts of {who['name']}")  # Or many guesses at once would all count as first.
        if _too_many(tx, who):
            raise ThrottledError("Too many failed attempts. Wait {} minutes.", MINUTES)
        try:
            with tx.attempt():
                yield tx
        except CredentialsError as error:
            tx.insert("login_failure", **who)
            failure = error
        else:
            return
    raise failure


def failures(tx: Tx) -> list[Failure]:
    sql = "SELECT failed_at, u.name, address FROM login_failure LEFT JOIN app_user u USING (name)"
    return tx.all(Failure, f"{sql} ORDER BY failed_at")


def lock_outs(tx: Tx) -> list[LockOut]:
    """Each ends when the oldest of the failures that fill its limit stops counting."""
    return tx.all(
        LockOut,
        f"""
        SELECT name, address, attempts, times[most] + interval '{MINUTES} minutes' AS ends_at FROM (
            SELECT name, address, count(*) AS attempts,
                   array_agg(failed_at ORDER BY failed_at DESC) AS times,
                   CASE WHEN name IS NULL THEN {MOST_FROM_AN_ADDRESS}
                        WHEN address IS NULL THEN {MOST_FOR_A_NAME}
                        ELSE {MOST_FOR_A_NAME_FROM_AN_ADDRESS} END AS most
            FROM {_COUNTING} GROUP BY GROUPING SETS ((name, address), (name), (address))
        ) counted WHERE attempts >= most
        AND (name IS NULL OR name COLLATE "C" IN (SELECT name FROM app_user)) ORDER BY 1, 2
        """,
    )


def lift(tx: Tx, actor: str, locked: str) -> None:
    """Stop counting the failures of a user, or of an address. They stay on record."""
    found = [n for n in lock_outs(tx) if n.locked.lower() == locked.lower()]
    if not found:
        raise NotFoundError("{!r} is not locked out.", locked)
    tx.run(
        "UPDATE login_failure SET lifted = true "
        "WHERE name = :name OR (CAST(:name AS text) IS NULL AND address = :address)",
        name=found[0].name,
        address=found[0].address,
    )
    record(tx, actor, "lift lock-out", user=found[0].locked)


def forget_old_failures(tx: Tx) -> None:
    """A name that is no user's goes as soon as it stops counting."""
    tx.run(f"DELETE FROM login_failure WHERE failed_at < now() - interval '{DAYS_KEPT} days'")
    tx.run(
        "UPDATE login_failure SET name = '' WHERE name <> '' "
        f"AND failed_at < now() - interval '{MINUTES} minutes' "
        'AND name COLLATE "C" NOT IN (SELECT name FROM app_user)'
    )


def _too_many(tx: Tx, who: dict[str, str]) -> bool:
    [(of_both, of_name, of_address)] = tx.rows(
        "SELECT count(*) FILTER (WHERE name = :name AND address = :address), "
        "count(*) FILTER (WHERE name = :name), count(*) FILTER (WHERE address = :address) "
        f"FROM {_COUNTING}",
        **who,
    )
    return bool(
        of_both >= MOST_FOR_A_NAME_FROM_AN_ADDRESS
        or of_name >= MOST_FOR_A_NAME
        or of_address >= MOST_FROM_AN_ADDRESS
    )
