"""Killing the product at any point where it touches the database or the bank.

Once it is dead every such point raises again, so none of its handlers or clean-ups can act on a
server. They can only close connections and roll back, as the servers would on their own.
"""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import paramiko
import psycopg
from paramiko.sftp import CMD_RENAME
from sqlalchemy.engine.default import DefaultDialect

# A doomed step dies at one kind of point, with this chance each time that it passes one. The
# chances are low enough for a death to come late in a step as well as early.
IN_A_TRANSACTION = {"before SQL": 0.08, "before a commit": 1, "after a commit": 1}
IN_A_SYNC = {
    "before SQL": 0.025,
    "before a commit": 0.15,
    "after a commit": 0.15,
    "before an SFTP request": 0.2,
    "after an SFTP request": 0.2,
}
AT_THE_RENAME = {"before the rename": 1, "after the rename": 1}


class Killed(BaseException):
    pass


class Mortal:
    def __init__(self):
        self._dice, self._hazards, self._death = None, {}, None
        self._request = ""

    @contextmanager
    def watching(self):
        hooks = [
            (DefaultDialect, "do_execute", self._sql),
            (psycopg.Cursor, "copy", self._sql),
            (DefaultDialect, "do_commit", self._commit),
            (paramiko.SFTPClient, "_async_request", self._ask),
            (paramiko.SFTPClient, "_read_response", self._hear),
        ]
        with ExitStack() as stack:
            for owner, name, hook in hooks:
                stack.enter_context(patch.object(owner, name, _around(getattr(owner, name), hook)))
            yield

    @contextmanager
    def exposed(self, dice, hazards):
        self._dice, self._hazards = dice, hazards
        try:
            yield
            assert not self._death, "the product outlived its own death"
        finally:
            self._hazards, self._death = {}, None

    def _pass(self, point):
        if not self._death and point in self._hazards and self._dice.chance(self._hazards[point]):
            self._death = point
        if self._death:
            raise Killed(self._death)

    def _sql(self, proceed, _):
        self._pass("before SQL")
        return proceed()

    def _commit(self, proceed, _):
        self._pass("before a commit")
        proceed()
        self._pass("after a commit")

    def _ask(self, proceed, arguments):
        self._request = "the rename" if arguments[2] == CMD_RENAME else "an SFTP request"
        self._pass(f"before {self._request}")
        return proceed()

    def _hear(self, proceed, _):
        # Dying once the bank has answered looks the same as dying sooner, and leaves it no race.
        answer = proceed()
        self._pass(f"after {self._request}")
        return answer


def _around(original, hook):
    def hooked(*arguments, **keywords):
        return hook(lambda: original(*arguments, **keywords), arguments)

    return hooked
