"""Who the house and the parties are in a sandbox: certificates from its own authority."""

import secrets
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from filelock import FileLock

from camara.app.installation import Installation
from camara.config.settings import Cfdi, House, Settings
from camara.sandbox.authority import Authority, write_private
from camara.sandbox.pac import SandboxPac

HOUSE = House(
    name="CÁMARA DE COMPENSACIÓN DE PRUEBA",
    rfc="CCP150101AA1",
    postal_code="06600",
    address="Domicilio de prueba, Ciudad de México",
    email="tesoreria@camara.example",
)


def make_identity(settings: Settings) -> Cfdi:
    """The house's CSD, and the certificates that parties' CFDIs are checked against."""
    own = csd_of(settings, settings.house.rfc, settings.house.name)
    stamping = _folder(settings) / "csd" / "pac.cer"
    with FileLock(stamping.with_name("lock")):
        if not stamping.exists():
            write_private(stamping, sandbox_pac(settings).certificate)
    authorities = (_authority(settings).folder / "authority.cer", stamping)
    return own.model_copy(update={"authorities": authorities})


def with_identity(installation: Installation) -> Installation:
    settings = installation.settings
    if not settings.is_sandbox:
        return installation
    return replace(
        installation, settings=settings.model_copy(update={"cfdi": make_identity(settings)})
    )


def csd_of(settings: Settings, rfc: str, name: str) -> Cfdi:
    """A taxpayer's CSD, issued on first use."""
    folder = _folder(settings) / "csd"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    stem = folder / sha256(f"{rfc} {name}".encode()).hexdigest()[:16]
    certificate, key, password_file = (
        stem.with_suffix(each) for each in (".cer", ".key", ".password")
    )
    with FileLock(folder / "lock"):
        if not certificate.exists():
            password = secrets.token_urlsafe()
            issued, encrypted = _authority(settings).issue(rfc, name, password)
            write_private(password_file, password.encode())
            write_private(key, encrypted)
            write_private(certificate, issued)
    return Cfdi(certificate=certificate, key=key, password_file=password_file)


def sandbox_pac(settings: Settings) -> SandboxPac:
    return SandboxPac(_folder(settings) / "pac", _authority(settings))


def _authority(settings: Settings) -> Authority:
    return Authority(_folder(settings) / "authority")


def _folder(settings: Settings) -> Path:
    return settings.home / "sandbox"
