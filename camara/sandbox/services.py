"""A sandbox's own bank and PAC, and how the product is connected to them."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from filelock import FileLock
from pydantic import SecretStr

from camara.app.banks import file_options
from camara.app.installation import Installation, Service
from camara.billing.history import takeover_of
from camara.config import settings
from camara.core.errors import InputError, RefusedError
from camara.core.money import ZERO
from camara.payments.trust_accounts import balance_of
from camara.registry.bank_accounts import bank_accounts
from camara.registry.parties import parties
from camara.sandbox import pac
from camara.sandbox.bank import Bank, BankError, serve
from camara.sandbox.bank.keys import new_host_key, public_line
from camara.sandbox.identity import HOUSE, sandbox_pac, with_identity

USERNAME = "camara"


@contextmanager
def simulate(installation: Installation, needs: Collection[Service]) -> Iterator[Installation]:
    """Serve what a use case needs, and point the settings at it. This is a `Simulator`."""
    with ExitStack() as stack:
        if Service.PAC in needs:
            installation = stack.enter_context(with_pac(installation))
        elif Service.CERTIFICATES in needs:
            installation = with_identity(installation)
        if Service.BANK in needs:
            installation = stack.enter_context(with_bank(installation))
        yield installation


@contextmanager
def with_pac(installation: Installation) -> Iterator[Installation]:
    """A sandbox stamps with its own PAC, which also answers for the SAT, and never with another."""
    if not installation.settings.is_sandbox:
        yield installation
        return
    own, simulated = with_identity(installation).settings, sandbox_pac(installation.settings)
    with pac.serve(simulated) as url:
        password = SecretStr(simulated.password)
        account = settings.Pac(
            provider="sw", url=url, username=simulated.username, password=password, attempts=1
        )
        cfdi = own.cfdi.model_copy(update={"sat_status_url": f"{url}/sat"})
        yield replace(installation, settings=own.model_copy(update={"pac": account, "cfdi": cfdi}))


@contextmanager
def with_bank(installation: Installation) -> Iterator[Installation]:
    """A sandbox talks to its own bank, served on loopback meanwhile, and never to another."""
    banks = installation.settings.banks.values()
    if not installation.settings.is_sandbox or {each.channel for each in banks} == {"manual"}:
        yield installation
        return
    bank = sandbox_bank(installation)
    key = authorised_key(installation.settings, bank)
    with serve(bank) as port:
        address = settings.Bank(
            host="127.0.0.1", port=port, username=USERNAME, host_key=bank.host_key, private_key=key
        )
        changed = installation.settings.model_copy(update={"banks": {"sandbox": address}})
        yield replace(installation, settings=changed)


def visit_site(installation: Installation, upload: Path | None) -> dict[str, bytes]:
    """Upload a payment file, if one is given, and return every file that the bank has written."""
    bank = sandbox_bank(installation)
    with installation.database.snapshot() as tx:
        known = parties(tx, installation.context().today).values()
    bank.register_payees({each.clabe: each.clabe for each in known if each.clabe})
    for name in installation.settings.banks:
        ids = file_options(installation.settings, name).payee_ids
        bank.register_payees({payee_id: clabe for clabe, payee_id in ids.items()})
    if upload:
        bank.upload(upload.name, upload.read_bytes())
    bank.cut_statements()
    return {each.name: each.read_bytes() for each in sorted(bank.store.downloads.iterdir())}


def check_simulated(own: settings.Settings) -> None:
    """Refuse to play the other side unless this is a sandbox, or rehearses against the servers."""
    folder = own.home / "sandbox" / "bank"
    pinned = {bank.host_key for bank in own.banks.values()}
    if not (own.is_sandbox or (own.pac and folder.exists() and pinned == {Bank(folder).host_key})):
        raise RefusedError(
            "This is a {} installation, which has no simulated bank or PAC.", own.mode
        )


def sandbox_bank(installation: Installation) -> Bank:
    check_simulated(installation.settings)
    return opened_bank(installation)


def opened_bank(installation: Installation) -> Bank:
    """Return the bank on the business date, with every trust account, as the books open it."""
    bank, house = Bank(installation.settings.home / "sandbox" / "bank"), installation.settings.house
    bank.set_date(installation.context().today)
    with installation.database.snapshot() as tx:
        for account in bank_accounts(tx):
            is_taken_over = takeover_of(tx, account.portfolio)
            balance = balance_of(tx, account) if is_taken_over else ZERO
            bank.open_account(account.clabe, house.name, house.rfc or HOUSE.rfc, balance)
    return bank


@contextmanager
def bank_refusals() -> Iterator[None]:
    try:
        yield
    except BankError as error:
        raise InputError(f"The sandbox bank refused: {error}") from error


def authorised_key(own: settings.Settings, bank: Bank) -> Path:
    """Return the house's key for the bank's SFTP server, which is made on first use."""
    folder = own.home / "sandbox"
    path = folder / "sftp-key"
    with FileLock(folder / "lock"):
        if not path.exists() or not path.stat().st_size:
            path.touch(mode=0o600)
            path.write_bytes(new_host_key())
    bank.authorize(USERNAME, public_line(path.read_bytes()))
    return path
