"""The bank's SSH server: loopback only, keys only, SFTP only."""

import logging
import selectors
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from paramiko import Channel, Ed25519Key, PKey, ServerInterface, SFTPServer, Transport
from paramiko.common import (
    AUTH_FAILED,
    AUTH_SUCCESSFUL,
    OPEN_FAILED_ADMINISTRATIVELY_PROHIBITED,
    OPEN_SUCCEEDED,
)

from camara.sandbox.bank.bank import Bank
from camara.sandbox.bank.sftp import Folders
from camara.sandbox.bank.values import BankError

# paramiko logs an error whenever a client hangs up abruptly. A log of its own quietens the server
# without touching the product's client, which may run in the same process.
_ssh_log = logging.getLogger(f"{__name__}.ssh")
_ssh_log.setLevel(logging.CRITICAL)


@contextmanager
def serve(bank: Bank, port: int = 0, *, automatic: bool = True) -> Iterator[int]:
    """Serves the bank on 127.0.0.1 and yields the port. Leaving cuts every connection.

    An automatic bank executes a file as soon as it is renamed into place, and cuts statements
    whenever `/out` is listed. Otherwise it waits for `process` and `cut_statements`.
    """
    host_key = Ed25519Key(filename=str(bank.store.host_key))
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise BankError(f"the bank cannot listen on port {port}: {error.strerror}") from error
    connections: list[_Connection] = []
    stop_signal, stop_switch = socket.socketpair()

    def accept() -> None:
        for client in _clients(listener, stop_signal):
            connections[:] = [each for each in connections if each.is_busy()]
            connections.append(_Connection(client, host_key, bank, automatic))

    acceptor = threading.Thread(target=accept, name="sandbox-bank", daemon=True)
    with listener, stop_signal, stop_switch:
        acceptor.start()
        try:
            yield listener.getsockname()[1]
        finally:
            stop_switch.send(b"\0")
            acceptor.join()
            for connection in connections:
                connection.cut()


def _clients(listener: socket.socket, stop_signal: socket.socket) -> Iterator[socket.socket]:
    listener.setblocking(False)
    with selectors.DefaultSelector() as selector:
        selector.register(listener, selectors.EVENT_READ)
        selector.register(stop_signal, selectors.EVENT_READ)
        while all(key.fileobj is listener for key, _ in selector.select()):
            # A client may give up between knocking and being let in.
            with suppress(BlockingIOError, ConnectionError):
                client, _ = listener.accept()
                # SFTP is small requests and answers, which Nagle's algorithm delays by 40 ms each.
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                yield client


class _Connection(ServerInterface):
    """One client: what it is allowed, and the threads that serve it."""

    def __init__(self, client: socket.socket, host_key: PKey, bank: Bank, automatic: bool) -> None:
        self._client = client
        self._bank = bank
        self._automatic = automatic
        self._handlers: list[SFTPServer] = []
        self._transport = Transport(client)
        self._transport.set_log_channel(_ssh_log.name)
        self._transport.add_server_key(host_key)
        # Given an event, the handshake runs in the transport's thread and holds up nobody else.
        self._transport.start_server(threading.Event(), self)

    def get_allowed_auths(self, username: str) -> str:
        return "publickey"

    def check_auth_publickey(self, username: str, key: PKey) -> int:
        known = self._bank.store.read().authorized_keys.get(username, [])
        return AUTH_SUCCESSFUL if key.get_base64() in known else AUTH_FAILED

    def check_channel_request(self, kind: str, chanid: int) -> int:
        return OPEN_SUCCEEDED if kind == "session" else OPEN_FAILED_ADMINISTRATIVELY_PROHIBITED

    def check_channel_subsystem_request(self, channel: Channel, name: str) -> bool:
        if name != "sftp":
            return False
        handler = SFTPServer(
            channel, name, self, Folders, self._bank, self._automatic, self._hang_up
        )
        handler.start()
        self._handlers.append(handler)
        return True

    def is_busy(self) -> bool:
        return any(thread.is_alive() for thread in (self._transport, *self._handlers))

    def cut(self) -> None:
        """Hangs up, and waits until no thread of this connection can touch the bank."""
        self._hang_up()
        self._transport.join()
        for handler in self._handlers:
            handler.join()

    def _hang_up(self) -> None:
        with suppress(OSError):
            self._client.shutdown(socket.SHUT_RDWR)
