"""The house's CSD, its PAC and the SAT, as the settings give them."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from camara import archive
from camara.app.installation import Installation
from camara.config.settings import Cfdi, Settings
from camara.context import Context
from camara.core.errors import InputError, SetupError, UnavailableError
from camara.core.messages import counted, joined, say
from camara.db.database import Tx
from camara.integrations import cfdi, pac
from camara.invoicing import outbox, standing
from camara.invoicing.cancelling import Canceller, to_cancel
from camara.invoicing.outbox import IssuedCfdi
from camara.invoicing.receiving import Answer, Upload, receive
from camara.invoicing.reloading import reload
from camara.invoicing.stamping import Stamper, check_csd, to_stamp
from camara.payments.stop import is_restored
from camara.registry.contracts import trust_accounts

STAMPING = "stamping"
_FAILURES_OF_A_PAC_THAT_IS_DOWN = 3


@dataclass(slots=True)
class Stamping:
    done: list[IssuedCfdi] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def stamp(installation: Installation, context: Context) -> Stamping:
    """Stamp and cancel all that is due. What a PAC that is down leaves undone stays queued."""
    context.refuse_in_shadow()
    settings, database, result = installation.settings, installation.database, Stamping()
    csd = load_csd(settings, settings.cfdi)
    check_csd(database, context, csd)
    with connect_pac(settings) as connected, database.turn(STAMPING) as tx:
        ask = sat_of(settings)
        stamper = Stamper(database, context, csd, connected)
        canceller = Canceller(database, context, csd, connected, ask)
        for portfolio in trust_accounts(tx):
            if is_restored(tx, portfolio):
                result.problems.append(
                    say("{} was restored from a backup: see `camara bank resume`.", portfolio)
                )
                continue
            for find, work in ((to_stamp, stamper.stamp), (to_cancel, canceller.advance)):
                with database.transaction() as finding:
                    rows = list(find(finding, portfolio))
                _work_through(rows, work, result)
            if ask:
                standing.ask_sat(database, context, portfolio, ask, in_doubt=True)
            left = outbox.issued(tx, portfolio, state=["queued", "sealed", "refused", "cancelling"])
            result.problems += (
                say("{} is {!t}: {!t}", row.folio, row.state, row.note) for row in left if row.note
            )
    return result


def _work_through(
    rows: Sequence[IssuedCfdi], work: Callable[[IssuedCfdi], IssuedCfdi], result: Stamping
) -> None:
    """One CFDI's trouble holds up no other. Several failures in a row mean that the PAC is down."""
    failures = 0
    for row in rows:
        try:
            done = work(row)
        except UnavailableError as error:
            result.problems.append(say("{}: {}: {}", row.portfolio, row.folio, error))
            if (failures := failures + 1) == _FAILURES_OF_A_PAC_THAT_IS_DOWN:
                return
        else:
            failures = 0
            if done.state != row.state and done.state in ("stamped", "cancelled"):
                result.done.append(done)


def receive_all(
    tx: Tx, context: Context, settings: Settings, uploads: Sequence[Upload]
) -> list[Answer]:
    """In the order of their dates, so that a note comes after the invoice that it names."""
    authorities = [settings.read(path) for path in settings.cfdi.authorities] if uploads else []
    return [receive(tx, context, upload, authorities) for upload in sorted(uploads, key=_when)]


def is_the_houses(context: Context, upload: Upload) -> bool:
    with suppress(InputError):
        return cfdi.read_cfdi(upload.xml).issuer == context.house.rfc
    return False


def reload_all(tx: Tx, context: Context, settings: Settings, uploads: Sequence[Upload]) -> None:
    """Take back the house's own CFDIs, which a restored backup lacks."""
    authorities = [settings.read(path) for path in settings.cfdi.authorities] if uploads else []
    faults = []
    for upload in sorted(uploads, key=_when):
        try:
            with tx.attempt():
                reload(tx, context, upload.xml, authorities)
        except InputError as error:
            faults.append(say("{}: {!t}", upload.name, error))
    if faults:
        last = say("None of the {} was loaded.", counted(len(uploads), "CFDI"))
        raise InputError(joined("\n", [*faults, last]))


def check_with_sat(installation: Installation, context: Context, portfolio: str) -> list[str]:
    """Returns the checks that were not made."""
    ask = sat_of(installation.settings)
    if context.is_shadow:
        return [say("This is a shadow installation, so no run can be sent.")]
    if ask is None:
        return [
            say("The SAT was not asked whether any CFDI is cancelled: sat_status_url is not set.")
        ]
    return standing.ask_sat(installation.database, context, portfolio, ask)


def connect_pac(settings: Settings) -> AbstractContextManager[pac.Pac]:
    account = settings.pac
    password = account and account.secret(settings.home)
    if account is None or not password:
        raise SetupError("No PAC is set up. Add one under [pac] in camara.toml, with its password.")
    login = pac.PacAccount(
        account.url, account.username, password, account.timeout_seconds, account.attempts
    )
    return pac.connect(account.provider, login)


def load_csd(settings: Settings, files: Cfdi) -> cfdi.Csd:
    password = files.secret(settings.home)
    if not (files.certificate and files.key and password):
        raise SetupError("No CSD is set up. Give its certificate, key and password under [cfdi].")
    return cfdi.Csd.load(settings.read(files.certificate), settings.read(files.key), password)


def save_cfdis(tx: Tx, portfolio: str, folder: Path, mark: str = "") -> int:
    """Each as it was issued or accepted, with its PDF, drawn now if its sender gave none."""
    folder.mkdir(parents=True, exist_ok=True)
    files = standing.archived(tx, portfolio)
    for row in files:
        xml, stem = archive.fetch(tx, row.xml), f"{row.folio}_{row.uuid}"
        (folder / f"{stem}.xml").write_bytes(xml)
        (folder / f"{stem}.pdf").write_bytes(standing.printed(tx, row, mark))
    return len(files)


def sat_of(settings: Settings) -> standing.AskSat | None:
    url = settings.cfdi.sat_status_url
    return partial(pac.sat_status, url) if url else None


def _when(upload: Upload) -> tuple[bool, str, bool]:
    with suppress(InputError):
        found = cfdi.read_cfdi(upload.xml)
        return found.type == "P", str(found.issued_at), bool(found.relations)
    return False, "", False
