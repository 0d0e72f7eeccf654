"""One GET, bounded in time and in size."""

import ssl
from collections.abc import Mapping
from ipaddress import ip_address

import httpx

from camara.core.errors import SetupError, UnavailableError
from camara.integrations.deadline import Deadline
from camara.integrations.market_data.answers import Answer, TransientError
from camara.integrations.market_data.values import Service
from camara.integrations.tables.limits import MAX_JSON_BYTES, MEBIBYTE


def open_http(service: Service) -> httpx.Client:
    url = _address(service)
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
            "the environment's proxy or certificates cannot be used: "
            "check HTTPS_PROXY, ALL_PROXY and SSL_CERT_FILE"
        ) from None


def get(http: httpx.Client, path: str, headers: Mapping[str, str], limit_seconds: float) -> Answer:
    too_slow = TransientError(f"no complete answer came within {limit_seconds:g} s")
    with Deadline(limit_seconds) as deadline:
        try:
            trace = {"trace": deadline.watch}
            with http.stream("GET", path, headers=headers, extensions=trace) as response:
                retry_after = response.headers.get("Retry-After", "")
                answer = Answer(response.status_code, _body(response), retry_after)
        except httpx.RequestError as error:
            if deadline.passed or isinstance(error, httpx.TimeoutException):
                raise too_slow from None
            if isinstance(error, httpx.ConnectError | httpx.ProxyError):
                raise TransientError(f"cannot connect to {http.base_url.host}: {error}") from None
            raise TransientError(f"the answer was cut short or damaged: {error}") from None
        # A body of no stated length seems to end well when the deadline cuts it.
        if deadline.passed:
            raise too_slow
    return answer


def _body(response: httpx.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > MAX_JSON_BYTES:
            raise UnavailableError(f"the reply is larger than {MAX_JSON_BYTES // MEBIBYTE} MiB")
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
