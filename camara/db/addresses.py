"""A database's URL, read by libpq itself so that it means here what it means to `psql`."""

import re
from collections.abc import Mapping

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from camara.core.errors import SetupError

_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://")
_PORTS = re.compile(r"[0-9]{0,5}(,[0-9]{0,5})*")
_ONE_FOR_EACH_SERVER = ("host", "hostaddr", "port")
# A host that vanishes closes nothing. Without these, whoever waits for it would wait for hours.
_DEFAULTS = {
    "application_name": "camara",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "4",
    "tcp_user_timeout": "30000",
}


def parameters(url: str, variable: str = "CAMARA_DATABASE_URL") -> dict[str, str]:
    """Of several hosts, the one that takes writes is used unless the URL says otherwise."""
    # libpq's own complaint would quote the password.
    wrong = SetupError(f"{variable} must be like postgresql://user:password@host:5432/database")
    scheme = _SCHEME.match(url)
    # Of a `host` that is given twice, libpq would silently keep the last.
    if not scheme or len(re.findall("[?&]host=", url)) > 1:
        raise wrong
    try:
        found = conninfo_to_dict(f"postgresql://{url[scheme.end() :]}")
    except (psycopg.ProgrammingError, UnicodeError):
        raise wrong from None
    given = {name: str(value) for name, value in found.items()}
    if not _PORTS.fullmatch(given.get("port", "")) or "@" in given.get("host", "").split("/")[0]:
        raise wrong
    if any("," in given.get(name, "") for name in _ONE_FOR_EACH_SERVER):
        given.setdefault("target_session_attrs", "read-write")
    return _DEFAULTS | given


def starting_with(given: Mapping[str, str], host: str, port: int) -> dict[str, str]:
    """The same servers, turned round so that this one is tried first."""
    lists = {
        name: given[name].split(",") for name in _ONE_FOR_EACH_SERVER if "," in given.get(name, "")
    }
    hosts = lists.get("host", [])
    ports = lists.get("port", [""] * len(hosts))
    for first, server in enumerate(zip(hosts, ports, strict=False)):
        if server in ((host, str(port)), (host, "")):
            turned = {name: ",".join(each[first:] + each[:first]) for name, each in lists.items()}
            return {**given, **turned}
    return dict(given)


def libpq_address(url: str) -> tuple[str, str | None]:
    """The address as PostgreSQL's own programs take it, and apart from it the password."""
    given = parameters(url)
    password = given.pop("password", None)
    return make_conninfo(**given), password
