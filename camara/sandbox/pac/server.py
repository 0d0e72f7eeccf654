"""The PAC's HTTP server, on loopback only. It routes each request, and plays the line's faults."""

import selectors
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler
from typing import Any

from camara.core.errors import InputError
from camara.sandbox.pac import finkok, sat, sw
from camara.sandbox.pac.pac import SandboxPac
from camara.sandbox.pac.values import Fault
from camara.sandbox.pac.wire import Reply, Request, soap_fault

MAX_REQUEST_BYTES = 32 * 2**20

_QUERY: tuple[Fault, ...] = ("down", "garbage")
_STAMP: tuple[Fault, ...] = (*_QUERY, "lose reply", "refuse", "unclassified", "expired")
_CANCEL: tuple[Fault, ...] = (
    *_QUERY, "lose reply", "refuse", "too early", "pending",
    "unknown issuer", "unknown certificate",
)  # fmt: skip
_STATUS: tuple[Fault, ...] = (*_QUERY, "not understood")

# By path and SOAPAction: who answers, and which faults can apply.
_ROUTES: dict[tuple[str, str], tuple[Callable[[SandboxPac, Request], Reply], tuple[Fault, ...]]] = {
    ("/servicios/soap/stamp", "stamp"): (finkok.stamp, _STAMP),
    ("/servicios/soap/stamp", "stamped"): (finkok.stamped, _QUERY),
    ("/servicios/soap/cancel", "cancel_signature"): (finkok.cancel, _CANCEL),
    ("/v2/security/authenticate", ""): (sw.authenticate, ()),
    ("/cfdi33/stamp/v4", ""): (sw.stamp, _STAMP),
    ("/cfdi33/cancel/xml", ""): (sw.cancel, _CANCEL),
    ("/sat", "http://tempuri.org/IConsultaCFDIService/Consulta"): (sat.status, _STATUS),
}


@contextmanager
def serve(pac: SandboxPac, port: int = 0) -> Iterator[str]:
    """Yields the base address of both protocols, with the SAT's query under `/sat`.

    Leaving cuts every connection, and waits until no thread can touch the PAC.
    """
    listener = socket.create_server(("127.0.0.1", port))
    stop_signal, stop_switch = socket.socketpair()
    busy: dict[threading.Thread, socket.socket] = {}

    def accept() -> None:
        for client in _clients(listener, stop_signal):
            for finished in [thread for thread in busy if not thread.is_alive()]:
                del busy[finished]
            thread = threading.Thread(target=_attend, args=(pac, client), daemon=True)
            busy[thread] = client
            thread.start()

    acceptor = threading.Thread(target=accept, name="sandbox-pac", daemon=True)
    with listener, stop_signal, stop_switch:
        acceptor.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            stop_switch.send(b"\0")
            acceptor.join()
            for thread, client in busy.items():
                with suppress(OSError):
                    client.shutdown(socket.SHUT_RDWR)
                thread.join()


def _clients(listener: socket.socket, stop_signal: socket.socket) -> Iterator[socket.socket]:
    listener.setblocking(False)
    with selectors.DefaultSelector() as selector:
        selector.register(listener, selectors.EVENT_READ)
        selector.register(stop_signal, selectors.EVENT_READ)
        while all(key.fileobj is listener for key, _ in selector.select()):
            # A client may give up between knocking and being let in.
            with suppress(BlockingIOError, ConnectionError):
                yield listener.accept()[0]


def _attend(pac: SandboxPac, client: socket.socket) -> None:
    with client, suppress(ConnectionError):
        _Handler(pac, client)


class _Handler(BaseHTTPRequestHandler):
    timeout = 30
    # Headers and body are written apart, which Nagle's algorithm would delay by 40 ms.
    disable_nagle_algorithm = True

    def __init__(self, pac: SandboxPac, client: socket.socket) -> None:
        self._pac = pac
        # The base class only stores its server, so it needs none.
        no_server: Any = None
        super().__init__(client, ("127.0.0.1", 0), no_server)

    def do_POST(self) -> None:
        reply = self._reply()
        if reply is not None:
            self.send_response(reply.status)
            self.send_header("Content-Type", reply.content_type)
            self.send_header("Content-Length", str(len(reply.body)))
            self.end_headers()
            self.wfile.write(reply.body)

    def log_message(self, *_: object, **__: object) -> None:
        """Silent: the server shares stderr with the command that started it."""

    def _reply(self) -> Reply | None:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal() or len(length) > 10 or int(length) > MAX_REQUEST_BYTES:
            return _page(413, "La petición no dice su tamaño, o es demasiado grande")
        body = self.rfile.read(int(length))
        route = _ROUTES.get((self.path, self.headers.get("SOAPAction", "").strip('"')))
        if route is None:
            return _page(404, "No existe ese servicio")
        answer, faults = route
        fault = self._pac.store.take_fault(faults)
        if fault in _QUERY:
            return _page(503 if fault == "down" else 200, "Sitio en mantenimiento")
        try:
            reply = answer(self._pac, Request(self.headers, body, fault))
        except InputError as error:
            reply = soap_fault(str(error))
        return None if fault == "lose reply" else reply


def _page(status: int, text: str) -> Reply:
    return Reply(status, "text/html; charset=utf-8", f"<html><h1>{text}</h1></html>".encode())
