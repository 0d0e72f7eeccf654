"""Making, upgrading and restoring an installation."""

from contextlib import closing
from pathlib import Path
from string import Template

from camara.access.authenticators import seal_clear_secrets
from camara.access.logins import forget_all_logins
from camara.access.vault import Vault
from camara.app.installation import database_url, mode_of
from camara.config.settings import SETTINGS_FILE, House, Mode, Settings
from camara.config.sources import read_text, read_toml
from camara.core.errors import RefusedError, SetupError
from camara.core.files import whole_file
from camara.db import backups, schema
from camara.db.database import Database, Tx
from camara.payments.stop import AFTER_RESTORE

_TEMPLATE = Path(__file__).with_name("settings_template.toml")
# A restore lets these end first, so that it never pulls the books from under a file being sent.
_WORK_UNDER_WAY = ("jobs", "stamping", "bank exchange", "inputs")
_CONTROLS = _TEMPLATE.with_name("controls_template.toml")


def initialise(settings: Settings, mode: Mode, house: House) -> bool:
    """Safe to repeat. Returns whether anything was made. `house` fills a new settings file."""
    if settings.mode not in (None, mode):
        raise SetupError(
            f"{settings.home} holds a {settings.mode} installation. "
            f"For a {mode} one, set CAMARA_HOME to another folder."
        )
    mode_of(settings.model_copy(update={"mode": mode}))
    settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    url = database_url(settings, create=True)
    changed = _upgrade(settings, url, mode)
    if settings.mode is None:
        with closing(Database(url)) as database, database.snapshot() as tx:
            is_new = mode == "production" and not _is_used(tx)
        _write_settings(settings.home / SETTINGS_FILE, mode, house, with_controls=is_new)
    return changed or settings.mode is None


def upgrade(settings: Settings) -> bool:
    mode = mode_of(settings)
    return _upgrade(settings, database_url(settings), mode)


def restore(settings: Settings, source: Path, *, replace: bool) -> None:
    """Into an installation of the backup's own mode, whose payments are then stopped."""
    mode = mode_of(settings)
    url = database_url(settings, create=True)
    with closing(Database(url)) as database, database.transaction() as tx:
        schema.upgrade(tx, mode)
        used = _is_used(tx)
    if used and not replace:
        raise RefusedError("This database holds data. To discard it for the backup, add --replace.")
    same_mode = f"""
        DO $$ BEGIN IF (SELECT mode FROM installation) <> '{mode}' THEN
            RAISE EXCEPTION 'the backup is not of a {mode} database';
        END IF; END $$;
    """
    backups.restore(url, source, after=_WORK_UNDER_WAY, then=same_mode + AFTER_RESTORE)
    _upgrade(settings, url, mode)
    with closing(Database(url)) as database, database.transaction() as tx:
        forget_all_logins(tx)  # The backup may hold some that were revoked since.


def _is_used(tx: Tx) -> bool:
    return bool(tx.value("SELECT EXISTS (SELECT FROM input_file UNION ALL SELECT FROM app_user)"))


def _upgrade(settings: Settings, url: str, mode: Mode) -> bool:
    with closing(Database(url)) as database, database.transaction() as tx:
        changed = schema.upgrade(tx, mode)
        seal_clear_secrets(tx, Vault.of(settings))
    return changed


def _write_settings(path: Path, mode: Mode, house: House, *, with_controls: bool) -> None:
    """A file that someone has already begun is kept, and only gains the mode and the controls."""
    begun = read_text(path)
    if "mode" in read_toml(path):  # Another process has just written it.
        return
    if begun:
        text = f'mode = "{mode}"\n{begun}'
    else:
        text = Template(read_text(_TEMPLATE)).substitute(house.model_dump(), mode=mode)
    if with_controls and "controls" not in read_toml(path):
        text += f"\n{read_text(_CONTROLS)}"
    with whole_file(path, 0o600) as file:
        file.write(text.encode())
