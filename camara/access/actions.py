"""The log of actions. It is written in the same transaction as the action, and never changed."""

from camara.db.database import Tx, as_json


def record(tx: Tx, actor: str, action: str, portfolio: str | None = None, **detail: object) -> None:
    tx.insert("action", actor=actor, action=action, portfolio=portfolio, detail=as_json(detail))
