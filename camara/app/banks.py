"""Each bank's settings, made into its adapters: formats, OpenPGP and SFTP."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import astuple, dataclass, fields

from pydantic import TypeAdapter, ValidationError

from camara.app.follow_up import AFTERMATH
from camara.config.settings import Bank, OpenPgp, Settings
from camara.config.sources import explained
from camara.core.errors import RefusedError, SetupError, ShadowError
from camara.integrations import pgp
from camara.integrations.bank import ColumnMap, PaymentFile, write_bbva, write_pain001
from camara.integrations.sftp import RemoteFile, SftpLink, SftpTarget, connect
from camara.payments.channel import BankChannel, OfferedFile
from camara.payments.inbox import Reader
from camara.payments.payment_files import FileWriter


def _bbva(file: PaymentFile) -> tuple[str, bytes]:
    if file.execution_date > file.created_at.date():
        raise RefusedError(
            "BBVA's layout has no date, so send this run on {}.", file.execution_date
        )
    return "txt", write_bbva(file)


_WRITERS: dict[str, FileWriter] = {
    "pain.001.001.03": lambda file: ("xml", write_pain001(file, "03")),
    "pain.001.001.09": lambda file: ("xml", write_pain001(file, "09")),
    "bbva": _bbva,
}


def bank_of(settings: Settings, clabe: str) -> str | None:
    names = [name for name, bank in settings.banks.items() if bank.keeps(clabe)]
    if len(names) > 1:
        raise SetupError(
            "The banks {} both claim {}. Set their `accounts`.", " and ".join(names), clabe
        )
    return next(iter(names), None)


def file_writer(settings: Settings) -> FileWriter:
    def write(file: PaymentFile) -> tuple[str, bytes]:
        name = bank_of(settings, file.payer_clabe)
        if name is None:
            raise SetupError("No bank in camara.toml keeps the account {}.", file.payer_clabe)
        bank = settings.banks[name]
        extension, content = _WRITERS[bank.format](file)
        return f"{extension}.pgp" if bank.pgp else extension, content

    return write


@dataclass(frozen=True, slots=True)
class _SftpChannel:
    """A ticket is a name that the bank ignores, and handing a file over is renaming it."""

    link: SftpLink
    settings: Settings
    keys: OpenPgp | None

    def prepare(self, name: str, content: bytes) -> str:
        """Encrypt a file only as it leaves, so that an auditor can read the archived one."""
        if self.keys:
            with keyring(self.settings, self.keys) as keys:
                content = keys.protect(content)
        ticket = f".{name}.{secrets.token_hex(4)}.part"
        self.link.stage(ticket, content)
        return ticket

    def hand_over(self, ticket: str, name: str) -> None:
        self.link.publish(ticket, name)

    def recall(self, ticket: str) -> None:
        self.link.discard(ticket)

    def can_be_handed_over(self, ticket: str) -> bool:
        return bool(self.link.is_staged(ticket))

    def offered(self) -> list[OfferedFile]:
        return [OfferedFile(*astuple(each)) for each in self.link.incoming()]

    def fetch(self, file: OfferedFile) -> bytes | None:
        return self.link.fetch(RemoteFile(*astuple(file)))


@contextmanager
def channel_to(settings: Settings, bank: Bank) -> Iterator[BankChannel]:
    with connect(sftp_target(settings, bank)) as link:
        yield _SftpChannel(link, settings, bank.pgp)


def file_reader(settings: Settings) -> Reader:
    def unwrap(name: str | None, content: bytes) -> bytes:
        bank = settings.banks.get(name or "")
        if bank is None or bank.pgp is None:
            return content
        with keyring(settings, bank.pgp) as keys:
            return keys.open(content)

    maps = (
        _column_map(name, bank.columns) for name, bank in settings.banks.items() if bank.columns
    )
    return Reader(AFTERMATH, tuple(maps), unwrap)


def _column_map(bank: str, columns: Mapping[str, object]) -> ColumnMap:
    if unknown := sorted(columns.keys() - {each.name for each in fields(ColumnMap)}):
        raise SetupError(f"[banks.{bank}.columns] has no such key: {', '.join(unknown)}")
    try:
        return TypeAdapter(ColumnMap).validate_python(columns)
    except ValidationError as error:
        raise explained(error, f"[banks.{bank}.columns]") from None


def sftp_target(settings: Settings, bank: Bank) -> SftpTarget:
    if settings.is_shadow:
        raise ShadowError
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


def keyring(settings: Settings, keys: OpenPgp) -> AbstractContextManager[pgp.Pgp]:
    return pgp.keyring(
        settings.read(keys.key), keys.secret(settings.home), settings.read(keys.bank_key)
    )
