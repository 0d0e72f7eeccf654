"""Notices to treasury and to parties. Each has a key, so that it is raised only once."""

from collections.abc import Sequence
from datetime import date

from camara.core.text import one_line
from camara.db.database import Row, Tx
from camara.registry.parties import check_known


def raise_notice(
    tx: Tx, today: date, key: str, subject: str, body: str = "", *, party: str | None = None
) -> None:
    tx.run(
        "INSERT INTO notice (key, raised_on, party, subject, body) "
        "SELECT :key, :today, :party, :subject, :body "
        "WHERE NOT EXISTS (SELECT FROM notice WHERE key = :key) ON CONFLICT DO NOTHING",
        key=key,
        today=today,
        party=party,
        subject=one_line(subject),
        body="\n".join(map(one_line, body.splitlines())),
    )


def notices(tx: Tx, party: str | None = None) -> Sequence[Row]:
    """A party's, or else treasury's."""
    check_known(tx, party)
    return tx.rows(
        "SELECT * FROM notice WHERE party IS NOT DISTINCT FROM :p ORDER BY number", p=party
    )
