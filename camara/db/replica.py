"""Reading on a standby, when it can give the same answer as the primary."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import structlog

from camara.core.errors import SetupError, UnavailableError
from camara.db.database import Database, Tx

log = structlog.get_logger()

PATIENCE_SECONDS = 1.0
_POLL_SECONDS = 0.02
# One that is down is left alone for a while, or each reader would wait to find that out.
_REST_SECONDS = 30
_IDENTITY = "(SELECT system_identifier FROM pg_control_system()) || ' ' || current_database()"


class Replica:
    def __init__(self, standby: Database, primary: Database) -> None:
        self._standby, self._primary = standby, primary
        self._rests_until = 0.0

    @contextmanager
    def snapshot(self) -> Iterator[Tx]:
        """It shows all that was committed before the call, whichever server it is taken on."""
        if not self.is_current():
            with self._primary.snapshot() as tx:
                yield tx
            return
        try:
            with self._standby.snapshot() as tx:
                yield tx
        except UnavailableError as error:
            self._rest(error)
            raise

    def is_current(self) -> bool:
        """Whether the standby has replayed, or does in a moment, all that the primary has now."""
        if time.monotonic() < self._rests_until:
            return False
        with self._primary.snapshot() as tx:
            if tx.value("SELECT pg_is_in_recovery()"):
                return False
            [(identity, position)] = tx.rows(f"SELECT {_IDENTITY}, pg_current_wal_flush_lsn()")
        try:
            return self._reaches(identity, position)
        except (UnavailableError, SetupError) as error:
            self._rest(error)
            return False

    def _reaches(self, identity: str, position: str) -> bool:
        with self._standby.snapshot() as tx:
            if tx.value(f"SELECT {_IDENTITY} WHERE pg_is_in_recovery()") != identity:
                raise SetupError("CAMARA_REPLICA_URL is not a standby of this database.")
            deadline = time.monotonic() + PATIENCE_SECONDS
            while not tx.value(
                "SELECT pg_last_wal_replay_lsn() >= CAST(:position AS pg_lsn)", position=position
            ):
                if time.monotonic() > deadline:
                    log.warning("replica not used", reason="It is behind the primary.")
                    return False
                time.sleep(_POLL_SECONDS)
        return True

    def _rest(self, error: Exception) -> None:
        log.warning("replica not used", reason=str(error))
        self._rests_until = time.monotonic() + _REST_SECONDS
