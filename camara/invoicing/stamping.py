"""Getting each queued CFDI stamped exactly once.

A PAC gives the same bytes the same UUID. So the sealed bytes are committed before it sees them,
and are sent unchanged until it answers for certain.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import structlog

from camara import archive
from camara.billing.due_dates import note_stamped
from camara.context import Context
from camara.core.errors import InputError, SetupError
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Database, Tx
from camara.integrations import cfdi
from camara.integrations.pac import Pac, PacRefusedError
from camara.invoicing.documents import house_as_taxpayer
from camara.invoicing.outbox import IssuedCfdi, issued, move, queue, reread
from camara.invoicing.printed_form import printed_form
from camara.invoicing.sealing import WaitsError, sealed_xml
from camara.invoicing.study_fees import fee_named
from camara.ledger.journal import lock_ledger
from camara.notices import raise_notice

log = structlog.get_logger()

_STUBBORN_AFTER_ATTEMPTS = 3


def to_stamp(tx: Tx, portfolio: str) -> Sequence[IssuedCfdi]:
    """Queue what is new, and return all that waits. One that keeps failing goes last."""
    queue(tx, portfolio)
    waiting = issued(tx, portfolio, state=["queued", "sealed"])
    return sorted(waiting, key=lambda row: row.attempts // _STUBBORN_AFTER_ATTEMPTS)


@dataclass(frozen=True, slots=True)
class Stamper:
    database: Database
    context: Context
    csd: cfdi.Csd
    pac: Pac

    def stamp(self, row: IssuedCfdi) -> IssuedCfdi:
        if row.state == "queued":
            row = self._seal(row)
        if row.state != "sealed" or row.sealed is None:
            return row
        with self.database.transaction() as tx:
            move(tx, row, "sealed", attempts=row.attempts + 1)
            sealed = archive.fetch(tx, row.sealed)
        try:
            xml = self.pac.stamp(sealed)
        except PacRefusedError as refusal:
            return self._refused(row, refusal)
        uuid = cfdi.read_cfdi(xml).uuid
        with self.database.transaction() as tx:
            pdf = printed_form(tx, self.context, row, xml)
            lock_ledger(tx, row.portfolio)
            files = archive.keep_all(tx, [xml, pdf])
            move(tx, row, "stamped", uuid=uuid, xml=files[0], pdf=files[1], note="")
            if row.close and not issued(tx, row.portfolio, number=row.number, only_obsolete=True):
                note_stamped(tx, self.context, row.portfolio, row.folio, self.context.now().date())
            if row.close is None and fee_named(tx, row.folio):
                subject = say("The CFDI of your study fee, {}, is in the portal", row.folio)
                raise_notice(tx, self.context.today, f"cfdi:{row.folio}", subject, party=row.party)
        log.info("CFDI stamped", folio=row.folio, uuid=uuid)
        return self._reread(row)

    def _seal(self, row: IssuedCfdi) -> IssuedCfdi:
        with self.database.transaction() as tx:
            lock_ledger(tx, row.portfolio)
            try:
                sealed = sealed_xml(tx, self.context, self.csd, row)
                move(tx, row, "sealed", sealed=archive.keep(tx, sealed), note="")
            except (WaitsError, InputError) as obstacle:
                move(tx, row, "queued", note=one_line(str(obstacle)))
        return self._reread(row)

    def _refused(self, row: IssuedCfdi, refusal: PacRefusedError) -> IssuedCfdi:
        note = one_line(str(refusal))
        in_doubt = refusal.maybe_stamped and row.attempts > 0
        if in_doubt:
            note += say(
                " An earlier attempt may have been stamped: look in the PAC's portal first."
            )
        # One that outlived its 72 hours while the PAC was down needs only a new date.
        stale = refusal.expired and row.attempts > 0 and not in_doubt
        with self.database.transaction() as tx:
            if stale:
                move(tx, row, "queued", sealed=None, attempts=0)
            else:
                move(tx, row, "refused", note=note)
                subject = say("The PAC refused {}", row.folio)
                raise_notice(tx, self.context.today, f"refused:{row.sealed}", subject, note)
        return self.stamp(self._reread(row)) if stale else self._reread(row)

    def _reread(self, row: IssuedCfdi) -> IssuedCfdi:
        with self.database.snapshot() as tx:
            return reread(tx, row)


def check_csd(database: Database, context: Context, csd: cfdi.Csd) -> None:
    """Refuse a certificate that cannot seal today, and give notice of one that soon will not."""
    last_day = csd.valid_until.date()
    left = (last_day - context.today).days
    if passed := [days for days in context.rules.invoicing.csd_notice_days if left <= days]:
        with database.transaction() as tx:
            subject = say("The house's CSD {} expires on {}", csd.number, last_day)
            body = say("Get a new one from the SAT, and set it under [cfdi].")
            raise_notice(tx, context.today, f"csd:{csd.number}:{min(passed)}", subject, body)
    refuse_unfit_csd(context, csd)


def refuse_unfit_csd(context: Context, csd: cfdi.Csd) -> None:
    if csd.rfc != house_as_taxpayer(context).rfc:
        raise SetupError("The CSD is of {}, and the house is {}.", csd.rfc, context.house.rfc)
    if not csd.valid_from.date() <= context.today <= (last_day := csd.valid_until.date()):
        raise SetupError(
            "The CSD is valid from {} to {}, not today.", csd.valid_from.date(), last_day
        )
