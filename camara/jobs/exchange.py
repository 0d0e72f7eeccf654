"""The exchange with each bank in the settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import structlog

from camara.config.context import Context
from camara.config.settings import Bank, Settings
from camara.core.errors import SetupError, UnavailableError
from camara.integrations.bank import PaymentFile, write_pain001
from camara.integrations.sftp import SftpTarget, connect
from camara.jobs.installation import Installation
from camara.payments import inbox, outbox
from camara.payments.reconciliation import Reconciliation, reconcile
from camara.payments.runs import FileWriter
from camara.payments.stop import note_synced, why_stopped
from camara.registry.contracts import trust_accounts

log = structlog.get_logger()

_WRITERS: dict[str, FileWriter] = {
    "pain.001.001.03": lambda file: ("xml", write_pain001(file, "03")),
    "pain.001.001.09": lambda file: ("xml", write_pain001(file, "09")),
}


@dataclass(slots=True)
class Sync:
    delivered: list[str] = field(default_factory=list)
    received: list[inbox.Received] = field(default_factory=list)
    reconciliations: list[Reconciliation] = field(default_factory=list)
    # What a person must look at.
    problems: list[str] = field(default_factory=list)


def file_writer(settings: Settings) -> FileWriter:
    def write(file: PaymentFile) -> tuple[str, bytes]:
        name = _bank_of(settings, file.payer_clabe)
        if name is None:
            raise SetupError(f"No bank in camara.toml keeps the account {file.payer_clabe}.")
        return _WRITERS[settings.banks[name].format](file)

    return write


def sync(installation: Installation, context: Context) -> Sync:
    """Send the outbox, fetch the banks' files and reconcile. One bank's failure stops no other."""
    settings, database, result = installation.settings, installation.database, Sync()
    if not settings.banks:
        raise SetupError("No bank is set up. Add one under [banks] in camara.toml.")
    with database.snapshot() as tx:
        banks = {name: _bank_of(settings, clabe) for name, clabe in trust_accounts(tx).items()}
    with outbox.sole_exchange(database):
        for name in settings.banks:
            portfolios = [portfolio for portfolio, bank in banks.items() if bank == name]
            try:
                _exchange(installation, context, name, portfolios, result)
            except (UnavailableError, SetupError) as error:
                log.warning("bank exchange failed", bank=name, reason=str(error))
                result.problems.append(f"Bank {name}: {error}")
    with database.snapshot() as tx:
        result.reconciliations = [reconcile(tx, portfolio) for portfolio in banks]
        result.problems += (
            f"{each.name}: {each.note}" for each in result.received if each.state == "refused"
        )
        result.problems += inbox.problems(tx) + outbox.problems(tx)
        result.problems += filter(None, (why_stopped(tx, portfolio) for portfolio in banks))
    for each in result.reconciliations:
        result.problems += (
            f"{each.portfolio}: {item.what} ({item.amount:,})" for item in each.problems
        )
    return result


def _exchange(
    installation: Installation, context: Context, name: str, portfolios: Sequence[str], result: Sync
) -> None:
    database = installation.database
    with connect(_target(installation.settings, installation.settings.banks[name])) as link:
        # Replies come first: one may show that a file thought lost did arrive.
        result.received += inbox.fetch(database, context, name, link)
        with database.transaction() as tx:
            note_synced(tx, portfolios)
        before = len(result.delivered)
        result.delivered += outbox.deliver(database, link, portfolios)
        if len(result.delivered) > before:
            result.received += inbox.fetch(database, context, name, link)


def _bank_of(settings: Settings, clabe: str) -> str | None:
    names = [name for name, bank in settings.banks.items() if bank.keeps(clabe)]
    if len(names) > 1:
        raise SetupError(
            f"The banks {' and '.join(names)} both claim {clabe}. Set their `accounts`."
        )
    return next(iter(names), None)


def _target(settings: Settings, bank: Bank) -> SftpTarget:
    return SftpTarget(
        host=bank.host,
        port=bank.port,
        username=bank.username,
        host_key=bank.host_key,
        private_key=bank.private_key and settings.path(bank.private_key),
        password=bank.secret(settings.home),
        upload_folder=bank.upload_folder,
        download_folder=bank.download_folder,
        timeout_seconds=bank.timeout_seconds,
    )
