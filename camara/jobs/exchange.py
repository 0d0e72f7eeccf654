"""The exchange with each bank in the settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import structlog

from camara.config.context import Context
from camara.core.errors import SetupError, UnavailableError
from camara.integrations.sftp import connect
from camara.jobs.banks import bank_of, file_reader, file_wrapper, sftp_target
from camara.jobs.installation import Installation
from camara.payments import inbox, outbox
from camara.payments.reconciliation import Reconciliation, reconcile
from camara.payments.stop import note_synced, why_stopped
from camara.registry.contracts import trust_accounts

log = structlog.get_logger()


@dataclass(slots=True)
class Sync:
    delivered: list[str] = field(default_factory=list)
    received: list[inbox.Received] = field(default_factory=list)
    reconciliations: list[Reconciliation] = field(default_factory=list)
    # What a person must look at.
    problems: list[str] = field(default_factory=list)


def sync(installation: Installation, context: Context) -> Sync:
    """Send the outbox, fetch the banks' files and reconcile. One bank's failure stops no other."""
    settings, database, result = installation.settings, installation.database, Sync()
    if not settings.banks:
        raise SetupError("No bank is set up. Add one under [banks] in camara.toml.")
    with database.snapshot() as tx:
        banks = {
            name: bank_of(settings, clabe) for name, clabe in trust_accounts(tx).items() if clabe
        }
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
    database, settings = installation.database, installation.settings
    bank, reader = settings.banks[name], file_reader(settings)
    with connect(sftp_target(settings, bank)) as link:
        # Replies come first: one may show that a file thought lost did arrive.
        result.received += inbox.fetch(database, context, reader, name, link)
        with database.transaction() as tx:
            note_synced(tx, portfolios)
        before = len(result.delivered)
        result.delivered += outbox.deliver(database, link, portfolios, file_wrapper(settings, bank))
        if len(result.delivered) > before:
            result.received += inbox.fetch(database, context, reader, name, link)
