"""Each bank's settings, made into its adapters: formats, OpenPGP and its SFTP server's address."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from camara.app.follow_up import AFTERMATH
from camara.config.settings import Bank, OpenPgp, Settings
from camara.config.sources import explained
from camara.core.errors import RefusedError, SetupError, ShadowError
from camara.integrations import pgp
from camara.integrations.bank import (
    ColumnMap,
    FileOptions,
    PaymentFile,
    write_banorte,
    write_bbva,
    write_pain001,
    write_santander,
)
from camara.integrations.ssh_login import SftpTarget
from camara.payments.inbox import Reader
from camara.payments.payment_files import FileWriter

_Section = TypeVar("_Section", ColumnMap, FileOptions)


@dataclass(frozen=True, slots=True)
class _Format:
    extension: str
    write: Callable[[PaymentFile, FileOptions], bytes]
    # The bank whose layout it is, if that has no day of payment.
    undated: str = ""


_FORMATS = {
    "pain.001.001.03": _Format("xml", lambda file, options: write_pain001(file, "03", options)),
    "pain.001.001.09": _Format("xml", lambda file, options: write_pain001(file, "09", options)),
    "bbva": _Format("txt", write_bbva, "BBVA"),
    "banorte": _Format("txt", write_banorte),
    "santander": _Format("txt", write_santander, "Santander"),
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
        form = _FORMATS[bank.format]
        if form.undated and file.execution_date > file.created_at.date():
            raise RefusedError(
                "{}'s layout has no date, so send this run on {}.",
                form.undated,
                file.execution_date,
            )
        extension, content = form.extension, form.write(file, file_options(settings, name))
        return f"{extension}.pgp" if bank.pgp else extension, content

    return write


def file_options(settings: Settings, bank: str) -> FileOptions:
    return _section(FileOptions, f"[banks.{bank}.layout]", settings.banks[bank].layout)


def file_reader(settings: Settings) -> Reader:
    def unwrap(name: str | None, content: bytes) -> bytes:
        bank = settings.banks.get(name or "")
        if bank is None or bank.pgp is None:
            return content
        with keyring(settings, bank.pgp) as keys:
            return keys.open(content)

    maps = (
        _section(ColumnMap, f"[banks.{name}.columns]", bank.columns)
        for name, bank in settings.banks.items()
        if bank.columns
    )
    return Reader(AFTERMATH, tuple(maps), unwrap)


def _section(kind: type[_Section], name: str, values: Mapping[str, object]) -> _Section:
    if unknown := sorted(values.keys() - {each.name for each in fields(kind)}):
        raise SetupError(f"{name} has no such key: {', '.join(unknown)}")
    try:
        return TypeAdapter(kind).validate_python(values)
    except ValidationError as error:
        raise explained(error, name) from None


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
        login_password=bank.login.secret(settings.home) if bank.login else None,
    )


def keyring(settings: Settings, keys: OpenPgp) -> AbstractContextManager[pgp.Pgp]:
    signing = (settings.read(n) if n else None for n in (keys.signing_key, keys.bank_signing_key))
    return pgp.keyring(
        settings.read(keys.key), keys.secret(settings.home), settings.read(keys.bank_key), *signing
    )
