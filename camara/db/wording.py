"""The id and values of stored messages.

A column holds a message's text, which auditors read and the journal hashes. What it takes to
show it in another language is kept here, once, under the hash of that text.
"""

from datetime import date
from hashlib import sha256
from typing import Any

from camara.core.messages import Message
from camara.db.database import Tx, as_json


def keep_wording(tx: Tx, *texts: object) -> None:
    """Keep the messages among some texts, unless they are their own ids."""
    messages = {_digest(n): n for n in texts if isinstance(n, Message) and n != n.id}
    if messages:
        # Each list goes as the lines of one text, which the driver sends far faster than an array.
        tx.run(
            "INSERT INTO wording SELECT decode(n.digest, 'hex'), CAST(n.message AS json) "
            "FROM unnest(string_to_array(:digests, chr(10)), string_to_array(:messages, chr(10))) "
            "n (digest, message) "
            "WHERE NOT EXISTS (SELECT FROM wording w WHERE w.digest = decode(n.digest, 'hex'))",
            digests="\n".join(digest.hex() for digest in messages),
            messages="\n".join(as_json(_stored(each)) for each in messages.values()),
        )


def recall(tx: Tx, text: str) -> Message | None:
    """Find the message that a stored text was. What an earlier version stored has none."""
    stored = tx.value("SELECT message FROM wording WHERE digest = :d LIMIT 1", d=_digest(text))
    return Message(text, stored[0], map(_restored, stored[1:])) if stored else None


def _digest(text: str) -> bytes:
    return sha256(text.encode(errors="replace")).digest()[:16]


def _stored(value: str | date) -> object:
    """Write a message as a list that begins with its id, and a date as an object."""
    if isinstance(value, Message):
        return [_storable(value.id), *map(_stored, value.values)]
    return {"date": value} if isinstance(value, date) else _storable(value)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


def _restored(stored: Any) -> str | date:
    if isinstance(stored, list):
        id, *values = stored
        return Message(id, id, map(_restored, values))
    return date.fromisoformat(stored["date"]) if isinstance(stored, dict) else str(stored)
