"""Cancelling the house's CFDIs that stand for something since undone.

A PAC allows five requests for one CFDI, and none of its answers proves a cancellation. So a request
that was received is never sent again, and only the SAT's own word ends one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from camara import archive
from camara.context import Context
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Database, Tx
from camara.integrations import cfdi
from camara.integrations.pac import Pac, PacRefusedError, SatStatus, TryLaterError
from camara.invoicing.outbox import IssuedCfdi, Progress, issued, move, reread
from camara.invoicing.standing import AskSat
from camara.notices import raise_notice


def to_cancel(tx: Tx, portfolio: str) -> Iterator[IssuedCfdi]:
    """Return them newest first, so that a complement goes before the invoice that it names."""
    return reversed(issued(tx, portfolio, state=["stamped", "cancelling"], only_obsolete=True))


@dataclass(frozen=True, slots=True)
class Canceller:
    database: Database
    context: Context
    csd: cfdi.Csd
    pac: Pac
    ask_sat: AskSat | None

    def advance(self, row: IssuedCfdi) -> IssuedCfdi:
        """Take a cancellation as far as it can go now."""
        if row.state == "stamped":
            if self._must_wait(row):
                return row
            # Recorded first, so that after a lost reply the SAT is asked before the PAC is.
            row = self._note(row, Progress.TO_SEND, say("its cancellation has yet to be requested"))
        else:
            row = self._follow(row)
        if not self._is_to_send(row):
            return row
        row = self._request(row)
        return self._follow(row) if row.cancellation == Progress.REQUESTED else row

    def _must_wait(self, row: IssuedCfdi) -> bool:
        """Motive 01 needs the replacement stamped, and no CFDI goes while a complement names it."""
        with self.database.snapshot() as tx:
            sql = "SELECT entry_key FROM application WHERE (portfolio, folio) = (:p, :folio)"
            keys, live = (
                tx.column(sql, p=row.portfolio, folio=row.folio),
                ["sealed", "stamped", "cancelling"],
            )
            complements = issued(tx, row.portfolio, state=live, entry_key=keys, only_obsolete=True)
        replacement = self._replacement(row)
        return bool(complements) or (replacement is not None and replacement.uuid is None)

    def _is_to_send(self, row: IssuedCfdi) -> bool:
        is_time = row.not_before is None or row.not_before <= self.context.now()
        return row.cancellation in (Progress.TO_SEND, Progress.TOO_EARLY) and is_time

    def _replacement(self, row: IssuedCfdi) -> IssuedCfdi | None:
        with self.database.snapshot() as tx:
            same = issued(tx, row.portfolio, folio=row.folio)
        later = (each for each in same if row.close and (each.close or 0) > row.close)
        return next((each for each in later if each.state not in ("dropped", "cancelled")), None)

    def _request(self, row: IssuedCfdi) -> IssuedCfdi:
        replacement = self._replacement(row)
        uuid, requests = replacement.uuid if replacement else None, row.requests + 1
        assert row.uuid  # Only what is stamped is cancelled.
        try:
            receipt = self.pac.cancel(
                row.uuid, self.csd, "01" if uuid else "02", uuid, self.context.now()
            )
        except TryLaterError as answer:
            return self._try_later(row, answer, requests)
        except PacRefusedError as refusal:
            return self._hold(row, Progress.HELD, str(refusal), requests=requests)
        with self.database.transaction() as tx:
            kept = archive.keep(tx, receipt)
        note = say("its cancellation is requested, and the SAT has yet to confirm it")
        if self.ask_sat is None:
            note = say(
                "its cancellation is requested: set sat_status_url, for the SAT to confirm it"
            )
        return self._note(row, Progress.REQUESTED, note, requests=requests, receipt=kept)

    def _try_later(self, row: IssuedCfdi, answer: TryLaterError, requests: int) -> IssuedCfdi:
        rules = self.context.rules.invoicing
        if requests >= rules.most_requests_to_cancel:
            return self._hold(row, Progress.HELD, str(answer), requests=requests)
        progress = Progress.TOO_EARLY if answer.is_unknown_yet else Progress.TO_SEND
        hours = rules.hours_if_unknown if answer.is_unknown_yet else rules.hours_after_a_fault
        not_before = self.context.now() + timedelta(hours=hours)
        return self._note(row, progress, str(answer), requests=requests, not_before=not_before)

    def _follow(self, row: IssuedCfdi) -> IssuedCfdi:
        """Record what the SAT says of it."""
        status = self._status(row)
        if status == "cancelled":
            motive = "01" if self._replacement(row) else "02"
            with self.database.transaction() as tx:
                move(tx, row, "cancelled", cancellation=None, note=say("motive {}", motive))
                return reread(tx, row)
        if status == "being cancelled":
            return self._note(
                row, Progress.REQUESTED, say("its receiver has yet to accept the cancellation")
            )
        if status == "cancellation rejected" and row.cancellation == Progress.REQUESTED:
            note = say("its receiver rejected the cancellation, so it is still live")
            if replacement := self._replacement(row):
                both = say("{} and {}", row.uuid, replacement.uuid)
                note = say(
                    "its receiver rejected the cancellation, so two CFDIs are live: {}", both
                )
            return self._hold(row, Progress.REJECTED, note)
        if status == "not found" and row.cancellation == Progress.TOO_EARLY:
            wait = timedelta(hours=self.context.rules.invoicing.hours_after_a_fault)
            not_before = max(filter(None, (row.not_before, self.context.now() + wait)))
            return self._note(row, Progress.TOO_EARLY, row.note, not_before=not_before)
        return row

    def _status(self, row: IssuedCfdi) -> SatStatus | None:
        if self.ask_sat is None or row.xml is None or row.uuid is None:
            return None
        with self.database.snapshot() as tx:
            stamped = cfdi.read_cfdi(archive.fetch(tx, row.xml))
        return self.ask_sat(row.uuid, stamped.issuer, stamped.receiver, stamped.total)

    def _hold(
        self, row: IssuedCfdi, progress: Progress, note: str, **changes: object
    ) -> IssuedCfdi:
        """Leave it to a person, and tell treasury."""
        with self.database.transaction() as tx:
            move(tx, row, "cancelling", cancellation=progress.value, note=one_line(note), **changes)
            row = reread(tx, row)
            key, subject = (
                f"uncancelled:{row.uuid}:{row.requests}",
                say("{} is not cancelled", row.folio),
            )
            raise_notice(tx, self.context.today, key, subject, note)
        return row

    def _note(
        self, row: IssuedCfdi, progress: Progress, note: str, **changes: object
    ) -> IssuedCfdi:
        with self.database.transaction() as tx:
            move(tx, row, "cancelling", cancellation=progress.value, note=one_line(note), **changes)
            return reread(tx, row)
