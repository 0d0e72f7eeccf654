"""The ways to a bank: its SFTP server, or a person who uses its site."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field

from camara.app.banks import keyring, sftp_target
from camara.config.settings import Bank, Settings
from camara.integrations.sftp import RemoteFile, SftpLink, connect
from camara.payments.channel import BankChannel, OfferedFile


@dataclass
class _Channel:
    """By itself it keeps a prepared file in memory, where only this process can hand it over."""

    settings: Settings
    bank: Bank
    prepared: dict[str, bytes] = field(default_factory=dict, init=False)

    def prepare(self, name: str, content: bytes, exposed: Callable[[str], None]) -> str:
        ticket = f".{name}.{secrets.token_hex(4)}.part"
        # It is encrypted only as it leaves, so that an auditor can read the archived one.
        if keys := self.bank.pgp:
            with keyring(self.settings, keys) as ring:
                content = ring.protect(content, two_passes=keys.two_passes)
        self.prepared[ticket] = content
        return ticket

    def recall(self, ticket: str) -> bool:
        return self.prepared.pop(ticket, None) is not None

    def can_be_handed_over(self, ticket: str) -> bool | None:
        return ticket in self.prepared


@dataclass
class HandChannel(_Channel):
    """Handing a file over is giving it to a person, who also brings the bank's."""

    given: tuple[str, bytes] | None = field(default=None, init=False)

    def hand_over(self, ticket: str, name: str) -> bool:
        self.given = name, self.prepared.pop(ticket)
        return False

    def offered(self) -> list[OfferedFile]:
        return []

    def fetch(self, file: OfferedFile) -> bytes | None:
        return None


@dataclass
class _ClosingChannel(_Channel):
    """The server takes a file as it is closed, so handing one over is uploading it."""

    link: SftpLink

    def hand_over(self, ticket: str, name: str) -> bool:
        self.link.upload(name, self.prepared.pop(ticket))
        return True

    def offered(self) -> list[OfferedFile]:
        return [OfferedFile(*astuple(each)) for each in self.link.incoming()]

    def fetch(self, file: OfferedFile) -> bytes | None:
        return self.link.fetch(RemoteFile(*astuple(file)))


class _RenamingChannel(_ClosingChannel):
    """A ticket is a name that the bank ignores, and handing a file over is renaming it."""

    def prepare(self, name: str, content: bytes, exposed: Callable[[str], None]) -> str:
        ticket = super().prepare(name, content, exposed)
        self.link.stage(ticket, self.prepared.pop(ticket), lambda: exposed(ticket))
        return ticket

    def hand_over(self, ticket: str, name: str) -> bool:
        self.link.publish(ticket, name)
        return True

    def recall(self, ticket: str) -> bool:
        return self.link.discard(ticket)

    def can_be_handed_over(self, ticket: str) -> bool | None:
        return self.link.is_staged(ticket)


@contextmanager
def channel_to(settings: Settings, bank: Bank) -> Iterator[BankChannel]:
    with connect(sftp_target(settings, bank)) as link:
        yield (_ClosingChannel if bank.takes_on_close else _RenamingChannel)(settings, bank, link)
