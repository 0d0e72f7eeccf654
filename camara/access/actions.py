"""The log of actions. It is written in the same transaction as the action, and never changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from camara.core.calendar import MEXICO_CITY
from camara.db.database import Tx, as_json


@dataclass(frozen=True, slots=True)
class Action:
    done_at: datetime
    actor: str
    action: str
    portfolio: str | None
    detail: str


def record(tx: Tx, actor: str, action: str, portfolio: str | None = None, **detail: object) -> None:
    tx.insert("action", actor=actor, action=action, portfolio=portfolio, detail=as_json(detail))


def actions(tx: Tx, actor: str | None, since: date | None) -> Iterator[Action]:
    return tx.each(
        Action,
        "SELECT done_at, actor, action, portfolio, CAST(detail AS text) AS detail FROM action "
        "WHERE actor = coalesce(:actor, actor) "
        "AND done_at AT TIME ZONE :zone >= coalesce(CAST(:since AS date), '-infinity') ORDER BY id",
        actor=actor,
        zone=MEXICO_CITY,
        since=since,
    )
