"""Slowing down the guessing of passwords and codes, across all processes."""

from collections.abc import Iterator
from contextlib import contextmanager

from camara.core.errors import CredentialsError, ThrottledError
from camara.core.text import one_line
from camara.db.database import Database, Tx

MINUTES = 15
# The first is the tightest, so that one stranger cannot lock a user out from everywhere.
MOST_FOR_A_NAME_FROM_AN_ADDRESS = 5
MOST_FOR_A_NAME = 20
MOST_FROM_AN_ADDRESS = 50

_LONGEST_NAME = 64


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


def forget_old_failures(tx: Tx) -> None:
    tx.run(f"DELETE FROM login_failure WHERE failed_at < now() - interval '{MINUTES} minutes'")


def _too_many(tx: Tx, who: dict[str, str]) -> bool:
    [(of_both, of_name, of_address)] = tx.rows(
        "SELECT count(*) FILTER (WHERE name = :name AND address = :address), "
        "count(*) FILTER (WHERE name = :name), count(*) FILTER (WHERE address = :address) "
        f"FROM login_failure WHERE failed_at > now() - interval '{MINUTES} minutes'",
        **who,
    )
    return bool(
        of_both >= MOST_FOR_A_NAME_FROM_AN_ADDRESS
        or of_name >= MOST_FOR_A_NAME
        or of_address >= MOST_FROM_AN_ADDRESS
    )
