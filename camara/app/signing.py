"""The key that signs checkpoints and audit packages. It lives in files, apart from the database."""

from datetime import date
from pathlib import Path

from camara.access.actions import record
from camara.audit import checkpoints
from camara.config.settings import Settings
from camara.core.errors import RefusedError, SetupError
from camara.core.files import whole_file
from camara.db.database import Tx
from camara.integrations.signatures import Signer
from camara.ledger.chain import first_break
from camara.ledger.journal import lock_ledger


def current_signer(tx: Tx, settings: Settings) -> Signer:
    """The first key is made when it is first needed."""
    tx.lock("signing keys")
    keys = checkpoints.stored_keys(tx)
    if not keys:
        return _new_key(tx, settings, None)
    path = _path(settings, keys[-1].public_key)
    if not path.exists():
        raise SetupError(
            "The signing key {} is not here. Copy it from where it was made or, if it is "
            "lost, run `camara audit rotate-key --lost`.",
            path,
        )
    return Signer.load(path.read_bytes(), settings.audit.secret(settings.home))


def rotate_key(tx: Tx, settings: Settings, actor: str, *, lost: bool) -> str:
    tx.lock("signing keys")
    new = _new_key(tx, settings, None if lost else current_signer(tx, settings))
    record(tx, actor, "rotate signing key", public_key=new.public_key, endorsed=not lost)
    return new.public_key


def take_checkpoint(
    tx: Tx, settings: Settings, portfolio: str, today: date
) -> checkpoints.Checkpoint | None:
    """A journal that is not sound is never signed. `tx` holds the ledger's lock until it ends."""
    signer = current_signer(tx, settings)
    lock_ledger(tx, portfolio)
    if fault := first_break(tx, portfolio):
        raise RefusedError("{} is not signed, as its journal is broken at {!t}.", portfolio, fault)
    witness = checkpoints.stored_witness(tx)
    witness.checkpoints = [each for each in witness.checkpoints if each.portfolio == portfolio][-1:]
    for contradiction in checkpoints.contradictions(tx, witness):
        raise RefusedError("{} is not signed: {!t}.", portfolio, contradiction)
    return checkpoints.sign_head(tx, signer, portfolio, today)


def _new_key(tx: Tx, settings: Settings, previous: Signer | None) -> Signer:
    # The file comes first: a key on record must never be one that nobody has.
    signer = Signer.new()
    path = _path(settings, signer.public_key)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with whole_file(path, 0o600) as file:
        file.write(signer.pem(settings.audit.secret(settings.home)))
    checkpoints.add_key(tx, signer, previous)
    return signer


def _path(settings: Settings, public_key: str) -> Path:
    return settings.path(settings.audit.keys) / f"{public_key[:16]}.pem"
