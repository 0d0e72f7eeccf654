"""Creating and upgrading the schema, and refusing a database that is not the expected one."""

from pathlib import Path

from camara.config.settings import Mode
from camara.core.errors import SetupError
from camara.db.database import Tx

MIGRATIONS = Path(__file__).parent.parent / "migrations"
OLDEST_SERVER = 15


def revisions() -> list[str]:
    """Oldest first. A revision is named after its file, so no command need load Alembic."""
    return sorted(path.stem for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def upgrade(tx: Tx, mode: Mode, to: str = "head") -> bool:
    """Bring the schema up to date, all or nothing. Returns whether anything changed."""
    from alembic import command
    from alembic.config import Config

    tx.lock("schema")
    _check_server(tx)
    before = _revision(tx)
    if before is not None:
        _check_known(before)
        _check_mode(tx, mode)
    elif tx.value("SELECT count(*) FROM pg_tables WHERE schemaname = current_schema()"):
        raise SetupError("The database holds tables that are not Cámara's. Give it an empty one.")
    config = Config(attributes={"connection": tx.connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, to)
    if before is None:
        tx.insert("installation", mode=mode)
    return _revision(tx) != before


def check(tx: Tx, mode: Mode) -> None:
    revision = _revision(tx)
    if revision is None:
        raise SetupError("The database is empty. Run `camara init` first.")
    _check_known(revision)
    _check_mode(tx, mode)
    if revision != revisions()[-1]:
        raise SetupError("The database is from an earlier version. Run `camara db upgrade`.")


def _revision(tx: Tx) -> str | None:
    if tx.value("SELECT to_regclass('alembic_version')") is None:
        return None
    revision: str | None = tx.value("SELECT version_num FROM alembic_version")
    return revision


def _check_known(revision: str) -> None:
    if revision not in revisions():
        raise SetupError(
            f"The database is at revision {revision}, which this version does not know: it "
            "belongs to a later version of Cámara, or to another program."
        )


def _check_mode(tx: Tx, mode: Mode) -> None:
    actual = tx.value("SELECT mode FROM installation")
    if actual != mode:
        raise SetupError(f"These settings are for a {mode} database, but this is a {actual} one.")


def _check_server(tx: Tx) -> None:
    version = int(tx.value("SHOW server_version_num")) // 10_000
    if version < OLDEST_SERVER:
        raise SetupError(f"PostgreSQL {OLDEST_SERVER} or later is needed, and this is {version}.")
    encoding = tx.value("SHOW server_encoding")
    if encoding != "UTF8":
        raise SetupError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")
