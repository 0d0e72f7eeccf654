"""The log of actions. It is written in the same transaction as the action, and never changed."""

from collections.abc import Iterator
from datetime import date

from camara.core.calendar import MEXICO_CITY
from camara.db.database import Row, Tx, as_json


def record(tx: Tx, actor: str, action: str, portfolio: str | None = None, **detail: object) -> None:
    tx.insert("action", actor=actor, action=action, portfolio=portfolio, detail=as_json(detail))


def actions(tx: Tx, actor: str | None, since: date | None) -> Iterator[Row]:
    return tx.stream(
        "SELECT done_at, actor, action, portfolio, CAST(detail AS text) AS detail FROM action "
        "WHERE actor = coalesce(:actor, actor) "
        "AND done_at AT TIME ZONE :zone >= coalesce(CAST(:since AS date), '-infinity') ORDER BY id",
        actor=actor,
        zone=MEXICO_CITY,
        since=since,
    )
