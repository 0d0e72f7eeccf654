"""Doing a write once, however often it is sent: its answer is kept under the sender's key."""

from collections.abc import Iterator, Mapping
from typing import Any

from camara.core.errors import RefusedError
from camara.db.database import Tx, as_json
from camara.db.wording import keep_wording

KEPT_DAYS = 7


class KeyTakenError(RefusedError):
    """The key came before with another request."""


def earlier_answer(tx: Tx, name: str, key: str, fingerprint: str) -> dict[str, Any] | None:
    """It waits for a twin that is still at work, and keeps any other waiting until `tx` ends."""
    tx.lock(f"write {name} {key}")
    row = tx.row(
        "SELECT fingerprint, answer FROM answered_write WHERE (name, key) = (:n, :k)", n=name, k=key
    )
    if row and row.fingerprint != fingerprint:
        raise KeyTakenError("This form or key was already sent with other content.")
    return dict(row.answer) if row else None


def keep_answer(
    tx: Tx, name: str, key: str, fingerprint: str, answer: Mapping[str, object]
) -> None:
    keep_wording(tx, *_texts_in(answer))
    tx.insert("answered_write", name=name, key=key, fingerprint=fingerprint, answer=as_json(answer))


def kept_answer(tx: Tx, name: str, key: str) -> dict[str, Any] | None:
    sql = "SELECT answer FROM answered_write WHERE (name, key) = (:n, :k)"
    answer: dict[str, Any] | None = tx.value(sql, n=name, k=key)
    return answer


def forget_old_answers(tx: Tx) -> None:
    tx.run(f"DELETE FROM answered_write WHERE answered_at < now() - interval '{KEPT_DAYS} days'")


def _texts_in(value: object) -> Iterator[object]:
    if isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _texts_in(each)
    else:
        yield value
