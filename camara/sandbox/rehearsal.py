"""The simulated bank and PAC as servers, for a production set-up to rehearse against."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from camara.app.installation import Installation
from camara.core.errors import RefusedError, ShadowError, UnavailableError
from camara.invoicing.documents import house_as_taxpayer
from camara.sandbox import pac
from camara.sandbox.bank import serve
from camara.sandbox.identity import make_identity, sandbox_pac
from camara.sandbox.services import USERNAME, authorised_key, bank_refusals, opened_bank

_SETTINGS = """\
[banks.rehearsal]
host = "127.0.0.1"
port = {port}
username = "{username}"
host_key = "{host_key}"
private_key = {key}

[cfdi]
certificate = {certificate}
key = {csd_key}
password_file = {password_file}
authorities = [{authorities}]
sat_status_url = "{url}/sat"

[pac]
provider = "finkok"
url = "{url}"
username = "{pac.username}"
password = "{pac.password}"
"""


@contextmanager
def serving(installation: Installation, bank_port: int, pac_port: int) -> Iterator[str]:
    """Serve both on loopback, and give the settings that point an installation at them."""
    settings = installation.settings
    if settings.is_shadow:
        raise ShadowError
    house_as_taxpayer(installation.context())
    with installation.database.snapshot() as tx:
        is_live = tx.value("SELECT true FROM payment_run WHERE status = 'sent' LIMIT 1")
    if is_live and not (settings.home / "sandbox").exists():
        raise RefusedError(
            "This installation has made real payments. Rehearse in another CAMARA_HOME."
        )
    bank, identity, simulated = (
        opened_bank(installation),
        make_identity(settings),
        sandbox_pac(settings),
    )
    key = authorised_key(settings, bank)
    with bank_refusals(), serve(bank, bank_port) as port, _pac_on(simulated, pac_port) as url:
        yield _SETTINGS.format(
            port=port,
            username=USERNAME,
            host_key=bank.host_key,
            key=_quoted(key),
            certificate=_quoted(identity.certificate),
            csd_key=_quoted(identity.key),
            password_file=_quoted(identity.password_file),
            authorities=", ".join(map(_quoted, identity.authorities)),
            url=url,
            pac=simulated,
        )


@contextmanager
def _pac_on(simulated: pac.SandboxPac, port: int) -> Iterator[str]:
    with ExitStack() as stack:
        try:
            url = stack.enter_context(pac.serve(simulated, port))
        except OSError as error:
            raise UnavailableError(
                "The PAC cannot listen on port {}: {}", port, error.strerror
            ) from error
        yield url


def _quoted(path: Path | None) -> str:
    return json.dumps(str(path), ensure_ascii=False)
