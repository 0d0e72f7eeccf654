"""Signed heads of the chains. Kept elsewhere, one shows up even a journal rewritten whole."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.integrations.json_size import TOO_MANY_VALUES, has_too_many_values
from camara.integrations.signatures import Signer, is_signed

MAX_FILE_BYTES = 64 * 2**20


class Key(BaseModel):
    model_config = ConfigDict(frozen=True)

    public_key: str = Field(pattern="^[0-9a-f]{64}$")
    endorsement: str


class Checkpoint(BaseModel):
    model_config = ConfigDict(frozen=True)

    portfolio: str = Field(pattern="^[!-~]{1,40}$")
    day: date
    seq: int = Field(ge=1, lt=2**63)
    hash: str = Field(pattern="^[0-9a-f]{64}$")
    public_key: str
    signature: str = ""

    @property
    def message(self) -> bytes:
        return f"camara checkpoint\n{self.portfolio}\n{self.day}\n{self.seq}\n{self.hash}".encode()


class Witness(BaseModel):
    """What is kept elsewhere: the keys, oldest first, and checkpoints signed with them."""

    keys: list[Key] = Field(fail_fast=True)
    checkpoints: list[Checkpoint] = Field(fail_fast=True)


def stored_keys(tx: Tx) -> list[Key]:
    return [
        Key(**row._asdict())
        for row in tx.rows(
            "SELECT number, public_key, endorsement, created_at FROM signing_key ORDER BY number"
        )
    ]


def stored_witness(tx: Tx) -> Witness:
    rows = tx.rows(
        "SELECT portfolio, day, seq, hash, public_key, signature FROM checkpoint "
        "ORDER BY portfolio, seq, day"
    )
    return Witness(keys=stored_keys(tx), checkpoints=[Checkpoint(**row._asdict()) for row in rows])


def last_signed_on(tx: Tx) -> dict[str, date]:
    """Return the day of each portfolio's last checkpoint."""
    return dict(map(tuple, tx.rows("SELECT portfolio, max(day) FROM checkpoint GROUP BY 1")))


def read_witness(name: str, data: bytes) -> Witness:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            "{}: a checkpoint file may have at most {} MiB", name, MAX_FILE_BYTES >> 20
        )
    if has_too_many_values(data):
        raise InputError("{}: {}", name, TOO_MANY_VALUES)
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        witness = Witness.model_validate_json(text)
    except (ValidationError, ValueError):
        raise InputError("{} is not a file written by `camara audit checkpoint`.", name) from None
    if not witness.checkpoints:
        raise InputError("{} holds no checkpoint, so it can prove nothing.", name)
    return witness


def add_key(tx: Tx, new: Signer, previous: Signer | None) -> None:
    """The previous key vouches for the new one, so that trust in the first carries over."""
    endorsement = previous.sign(_endorsing(new.public_key)) if previous else ""
    number = len(stored_keys(tx)) + 1
    tx.insert("signing_key", number=number, public_key=new.public_key, endorsement=endorsement)


def sign_head(tx: Tx, signer: Signer, portfolio: str, today: date) -> Checkpoint | None:
    head = tx.row(
        "SELECT last_seq, last_hash FROM ledger WHERE portfolio = :p AND last_seq > 0", p=portfolio
    )
    if head is None:
        return None
    made = Checkpoint(
        portfolio=portfolio,
        day=today,
        seq=head.last_seq,
        hash=head.last_hash,
        public_key=signer.public_key,
    )
    made = made.model_copy(update={"signature": signer.sign(made.message)})
    tx.run(
        "INSERT INTO checkpoint VALUES (:portfolio, :day, :seq, :hash, :public_key, :signature) "
        "ON CONFLICT DO NOTHING",
        **made.model_dump(),
    )
    return made


def vouched_for(keys: Sequence[Key], trusted: set[str]) -> set[str]:
    """The trusted keys, and each that one of them has endorsed."""
    found = set(trusted)
    for old, new in pairwise(keys):
        if old.public_key in found and is_signed(
            _endorsing(new.public_key), new.endorsement, old.public_key
        ):
            found.add(new.public_key)
    return found


def contradictions(tx: Tx, witness: Witness) -> Iterator[str]:
    """Where the journal is not what the checkpoints saw: the first such place in each portfolio."""
    known = {key.public_key for key in witness.keys}
    if missing := known - {key.public_key for key in stored_keys(tx)}:
        yield say("the signing key {} is no longer on record", min(missing))
    sound: dict[str, int | None] = {}
    for point in sorted(witness.checkpoints, key=lambda each: (each.portfolio, each.seq)):
        name, since = (
            say("{}, the checkpoint of {}", point.portfolio, point.day),
            sound.get(point.portfolio, 0),
        )
        if point.public_key not in known or not is_signed(
            point.message, point.signature, point.public_key
        ):
            yield say("{!t}: its signature is not valid", name)
        elif since is not None:
            fault = _contradiction(tx, point, since)
            sound[point.portfolio] = None if fault else point.seq
            if fault:
                yield say("{}: {}", name, fault)


def _contradiction(tx: Tx, point: Checkpoint, sound_through: int) -> str | None:
    last = tx.row(
        "SELECT seq, hash FROM journal_entry WHERE portfolio = :p AND seq <= :seq "
        "ORDER BY seq DESC LIMIT 1",
        p=point.portfolio,
        seq=point.seq,
    )
    if last is None or last.seq < point.seq:
        first = last.seq + 1 if last else 1
        return say("the journal was cut short: entries {} to {} are gone", first, point.seq)
    if last.hash != point.hash:
        return say(
            "the journal was rewritten, somewhere in entries {} to {}", sound_through + 1, point.seq
        )
    return None


def _endorsing(public_key: str) -> bytes:
    return f"camara key\n{public_key}".encode()
