"""Opening a client, and making one request with it."""

import logging
import ssl
from ipaddress import ip_address
from typing import Any

import httpx

from camara.core.errors import SetupError, UnavailableError
from camara.core.messages import say
from camara.integrations.http.deadline import Deadline
from camara.integrations.http.values import Answer, Service, TransientError

MAX_REPLY_BYTES = 32 * 2**20


def open_http(service: Service) -> httpx.Client:
    url = _address(service)
    # It logs each address, and INEGI's has the token in it.
    logging.getLogger("httpx").setLevel(logging.WARNING)
    try:
        return httpx.Client(
            base_url=url,
            # Uncompressed, so that the limit on size is reached before memory is spent.
            headers={"Accept": "application/json", "Accept-Encoding": "identity"},
            timeout=service.timeout_seconds,
            follow_redirects=False,
            # Certificates are slow to load. Plain HTTP needs none, and gets a context with none.
            verify=url.scheme == "https" or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
            # A proxy's loopback is not ours.
            trust_env=not _is_loopback(url.host),
            # The deadline learns of a socket as it connects, so each request needs its own.
            limits=httpx.Limits(max_keepalive_connections=0),
        )
    except (ValueError, ImportError, OSError, httpx.InvalidURL):
        # The library's message may quote the proxy's password.
        raise SetupError(
            "the environment's proxy or certificates cannot be used: check HTTPS_PROXY, "
            "ALL_PROXY and SSL_CERT_FILE"
        ) from None


def ask(http: httpx.Client, method: str, url: str, limit_seconds: float, **request: Any) -> Answer:
    """What fails on the way raises `TransientError`."""
    too_slow = TransientError(say("no complete answer came within {:g} s", limit_seconds))
    with Deadline(limit_seconds) as deadline:
        try:
            trace = {"trace": deadline.watch}
            with http.stream(method, url, extensions=trace, **request) as response:
                retry_after = response.headers.get("Retry-After", "")
                answer = Answer(response.status_code, _body(response), retry_after)
        except httpx.RequestError as error:
            if deadline.passed or isinstance(error, httpx.TimeoutException):
                raise too_slow from None
            if isinstance(error, httpx.ConnectError | httpx.ProxyError):
                raise TransientError(
                    say("cannot connect to {}: {!t}", http.base_url.host, error)
                ) from None
            # The library's message can quote a header, and so a token.
            cause = say("the answer was lost, cut short or damaged ({})", type(error).__name__)
            raise TransientError(cause) from None
        # A body of no stated length seems to end well when the deadline cuts it.
        if deadline.passed:
            raise too_slow
    return answer


def _body(response: httpx.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_REPLY_BYTES:
            raise UnavailableError("the reply is larger than {} MiB", MAX_REPLY_BYTES // 2**20)
    return bytes(body)


def _address(service: Service) -> httpx.URL:
    """No message quotes the address, in case a token was pasted into it."""
    try:
        url = httpx.URL(service.url)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or (url.port or 0) > 65535:
        raise SetupError("the service's address is not valid: expected https://host/path")
    if "?" in service.url or "#" in service.url:
        raise SetupError("the service's address must have no ? or # part")
    if service.token and url.scheme == "http" and not _is_loopback(url.host):
        raise SetupError("the service's address must start with https://, to protect the token")
    return url


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
