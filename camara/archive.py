"""Files exactly as they were issued or received, by hash. None is ever altered or deleted."""

from collections.abc import Sequence
from hashlib import sha256

from camara.core.errors import NotFoundError
from camara.db.database import Tx


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()


def keep(tx: Tx, content: bytes) -> str:
    return keep_all(tx, [content])[0]


def keep_all(tx: Tx, contents: Sequence[bytes]) -> list[str]:
    digests = [digest(content) for content in contents]
    tx.run_for_each(
        "INSERT INTO archived_file VALUES (:sha256, :content) ON CONFLICT DO NOTHING",
        [{"sha256": name, "content": each} for name, each in zip(digests, contents, strict=True)],
    )
    return digests


def fetch(tx: Tx, sha256: str) -> bytes:
    content: bytes = tx.value("SELECT content FROM archived_file WHERE sha256 = :s", s=sha256)
    return content


def archived(tx: Tx, sha256: str) -> bytes:
    """For a hash that a person gives."""
    content: bytes | None = fetch(tx, sha256.lower())
    if content is None:
        raise NotFoundError("The archive has no file {!r}.", sha256)
    return content
