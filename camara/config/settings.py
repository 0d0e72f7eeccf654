"""This installation's settings: camara.toml in CAMARA_HOME, overridden by CAMARA_* variables."""

import os
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    model_validator,
)
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsConfigDict, SettingsError

from camara.config.sources import Section, explained, located, overlaid, read_text, read_toml
from camara.core.errors import SetupError

SETTINGS_FILE = "camara.toml"

Mode = Literal["sandbox", "production", "shadow"]

PaymentFormat = Literal["pain.001.001.03", "pain.001.001.09", "bbva", "banorte", "santander"]
_USUAL_CUT_OFF = time(17, 30)


def _in_mexico_city(hour: time) -> time:
    if hour.tzinfo:
        raise ValueError("expected an hour of Mexico City, such as 17:30, with no zone")
    return hour


Hour = Annotated[time, AfterValidator(_in_mexico_city)]


Pesos = Annotated[Decimal, Field(ge=0, lt=10**13, decimal_places=2)]
TransferLimit = Annotated[Pesos, Field(ge=1000)]


class House(Section):
    """The clearing house, as statements and bank files name it."""

    name: str = "Cámara de Compensación"
    rfc: Annotated[str, Field(pattern=r"^([A-ZÑ&]{3}[0-9]{6}[A-Z0-9]{3})?$")] = ""
    tax_regime: str = "601"
    postal_code: str = ""
    address: str = ""
    email: str = ""
    # To whom CELs and breaches are reported. The Guide names the CRE, which this has replaced.
    regulator: str = "Comisión Nacional de Energía"
    # For the DIOT, the RFC of each bank by the first three digits of its CLABEs.
    bank_rfcs: dict[
        Annotated[str, Field(pattern="^[0-9]{3}$")],
        Annotated[str, Field(pattern="^[A-ZÑ&]{3}[0-9]{6}[A-Z0-9]{3}$")],
    ] = Field(default_factory=dict)


class WithPassword(Section):
    """The password comes from a variable, or from a file that holds nothing else."""

    password: SecretStr | None = None
    password_file: Path | None = None

    def secret(self, home: Path) -> str | None:
        if self.password_file is None:
            return self.password.get_secret_value() if self.password else None
        path = located(home, self.password_file)
        if not path.is_file():
            raise SetupError(f"There is no password file {path}.")
        return read_text(path).rstrip("\r\n")


class OpenPgp(WithPassword):
    key: Path
    bank_key: Path
    # Where a side has one key to sign, and the one above only to encrypt.
    signing_key: Path | None = None
    bank_signing_key: Path | None = None
    two_passes: bool = False


class Bank(WithPassword):
    # `manual` is a person who uploads and downloads the files in the bank's own site.
    channel: Literal["sftp", "manual"] = "sftp"
    host: str = ""
    port: Annotated[int, Field(ge=1, le=65535)] = 22
    username: str = ""
    host_key: str = ""
    private_key: Path | None = None
    # The password that follows a key, when `password` is that key's passphrase.
    login: WithPassword | None = None
    takes_on_close: bool = False
    upload_folder: str = "/in"
    download_folder: str = "/out"
    timeout_seconds: Annotated[float, Field(gt=0)] = 30
    format: PaymentFormat = "pain.001.001.03"
    # The fields of `FileOptions` and of `ColumnMap`, in `integrations.bank`, which check them.
    layout: dict[str, Any] = Field(default_factory=dict)
    columns: dict[str, Any] | None = None
    pgp: OpenPgp | None = None
    # The beginnings of the CLABEs of the trust accounts that it keeps. None given means all.
    accounts: tuple[str, ...] = ()
    cut_off: Hour | None = None
    transfer_limit: TransferLimit | None = None

    @model_validator(mode="after")
    def _has_a_server(self) -> "Bank":
        lacking = [name for name in ("host", "username", "host_key") if not getattr(self, name)]
        if lacking and self.channel == "sftp":
            raise ValueError(f"it needs {', '.join(lacking)}, unless its channel is manual")
        return self

    def keeps(self, clabe: str) -> bool:
        return not self.accounts or clabe.startswith(self.accounts)


class Payments(Section):
    # For the banks that have no cut-off of their own, a sandbox's included.
    cut_off: Hour | None = None


class Controls(Section):
    """Each is off unless it is set. `camara init` sets them all for a new production house."""

    # A run of more than this takes `large_run_approvers`, besides its planner.
    large_run: Pesos | None = None
    large_run_approvers: Annotated[int, Field(ge=2, le=5)] = 2
    # Identifying a debit of more than this takes a second person.
    large_debit: Pesos | None = None
    second_person_for_identity: bool = False
    login_for_imports_and_closes: bool = False
    # A party's new account must come with its holder, and the date of its bank statement.
    holder_for_accounts: bool = False
    # An amendment is enacted only with its holder's request or consent on record.
    holder_for_amendments: bool = False
    # A buyer is terminated for its fault only after it and its creditors have been warned.
    warning_before_termination: bool = False
    # More than this goes as several orders, at the banks that have no limit of their own.
    transfer_limit: TransferLimit | None = None


class Cfdi(WithPassword):
    """The house's CSD, whose key stays encrypted, and what parties' CFDIs are checked against."""

    certificate: Path | None = None
    key: Path | None = None
    authorities: tuple[Path, ...] = ()
    sat_status_url: str | None = None


class Pac(WithPassword):
    provider: Literal["finkok", "sw"]
    url: str
    username: str
    timeout_seconds: Annotated[float, Field(gt=0)] = 30
    attempts: Annotated[int, Field(ge=1, le=10)] = 3


class Cenace(Section):
    url: str = "https://ws01.cenace.gob.mx:8082/SWPML/SIM"
    timeout_seconds: Annotated[float, Field(gt=0)] = 60


class WithToken(Section):
    url: str
    timeout_seconds: Annotated[float, Field(gt=0)] = 30
    token: SecretStr | None = None


class Bls(WithToken):
    url: str = "https://api.bls.gov/publicAPI/v2"


class Inegi(WithToken):
    url: str = "https://www.inegi.org.mx/app/api/indicadores/desarrolladores/jsonxml"
    # The id of the INPP without oil and with services. It changes when the index is rebased.
    indicator: Annotated[str, BeforeValidator(str), Field(pattern="^[0-9]{1,12}$")] | None = None


class Banxico(WithToken):
    url: str = "https://www.banxico.org.mx/SieAPIRest/service/v1"
    # Banxico's id of each of our series. None given means the table reader's own.
    series: dict[str, Literal["FIX", "UDI", "TIIE28", "INPP", "US_PPI"]] | None = None


class Mail(WithPassword):
    host: str
    port: Annotated[int, Field(ge=1, le=65535)] = 587
    security: Literal["starttls", "tls", "none"] = "starttls"
    username: str | None = None
    sender: Annotated[str, Field(pattern=r"^[^@\s<>]+@[A-Za-z0-9.-]+$")]
    # Where treasury's notices go, if not to the house's own address.
    treasury: str = ""


class Jobs(Section):
    every_minutes: Annotated[int, Field(ge=1, le=1440)] = 15
    tick_seconds: Annotated[float, Field(gt=0)] = 60
    fetch: tuple[Literal["prices", "indices"], ...] = ()
    fetch_days_back: Annotated[int, Field(ge=1, le=366)] = 14


class Audit(WithPassword):
    """The folder of the keys that sign checkpoints. With a password, new ones are encrypted."""

    keys: Path = Path("signing-keys")


class Portal(Section):
    # The folder of the keys that encrypt the authenticators' secrets.
    authenticator_keys: Path = Path("authenticator-keys")
    idle_minutes: Annotated[int, Field(ge=1, le=1440)] = 30
    login_hours: Annotated[int, Field(ge=1, le=168)] = 12
    upload_mebibytes: Annotated[int, Field(ge=1, le=512)] = 64
    # The TLS proxies, whose word on a client's address, scheme and certificate is believed.
    proxies: tuple[IPvAnyNetwork, ...] = ()
    certificate_header: str = "X-Client-Certificate"
    # The roles that may not log in until a certificate is bound to the account (Guide 10.5.1).
    certificate_roles: tuple[Literal["admin", "treasury", "auditor", "participant"], ...] = ()


class CalendarOverrides(Section):
    closed: tuple[date, ...] = ()
    opened: tuple[date, ...] = ()


class Settings(Section):
    home: Path
    mode: Mode | None = None
    database_url: SecretStr | None = None
    replica_url: SecretStr | None = None
    today: date | None = None
    house: House = House()
    banks: dict[str, Bank] = Field(default_factory=dict)
    payments: Payments = Payments()
    controls: Controls = Controls()
    cfdi: Cfdi = Cfdi()
    pac: Pac | None = None
    cenace: Cenace = Cenace()
    banxico: Banxico = Banxico()
    bls: Bls = Bls()
    inegi: Inegi = Inegi()
    mail: Mail | None = None
    jobs: Jobs = Jobs()
    audit: Audit = Audit()

    portal: Portal = Portal()
    calendar: CalendarOverrides = CalendarOverrides()

    def path(self, given: Path) -> Path:
        """A relative path in the settings counts from CAMARA_HOME."""
        return located(self.home, given)

    def read(self, given: Path) -> bytes:
        try:
            return self.path(given).read_bytes()
        except OSError as error:
            raise SetupError(f"Cannot read {self.path(given)}: {error.strerror}") from error

    def cut_off(self, clabe: str) -> time | None:
        """Return the last hour for a trust account's files. A sandbox has none unless it is set."""
        own = (bank.cut_off for bank in self.banks.values() if bank.keeps(clabe))
        usual = None if self.is_sandbox else _USUAL_CUT_OFF
        return next(filter(None, own), self.payments.cut_off or usual)

    def transfer_limit(self, clabe: str) -> Decimal | None:
        """Return the most that one transfer from a trust account may be for."""
        own = (bank.transfer_limit for bank in self.banks.values() if bank.keeps(clabe))
        return next(filter(None, own), self.controls.transfer_limit)

    def is_by_hand(self, clabe: str) -> bool:
        """Tell whether a person carries a trust account's files."""
        return any(n.channel == "manual" and n.keeps(clabe) for n in self.banks.values())

    @property
    def is_sandbox(self) -> bool:
        return self.mode == "sandbox"

    @property
    def is_shadow(self) -> bool:
        return self.mode == "shadow"

    def sealed_off(self) -> "Settings":
        """Return these without a PAC, the SAT or a mail server, whatever they name."""
        cfdi = self.cfdi.model_copy(update={"sat_status_url": None})
        return self.model_copy(update={"pac": None, "mail": None, "cfdi": cfdi})


class _Environment(BaseSettings, Settings):
    model_config = SettingsConfigDict(
        env_prefix="CAMARA_", env_nested_delimiter="__", env_ignore_empty=True
    )


def default_home() -> Path:
    return Path(os.environ.get("CAMARA_HOME") or "~/.camara").expanduser().absolute()


def load_settings(home: Path | None = None) -> Settings:
    """The settings of `home` alone if one is given, and otherwise those of the environment."""
    folder = home or default_home()
    values = read_toml(folder / SETTINGS_FILE)
    try:
        if home is None:
            # The mode guards real data, so no stray variable may change it.
            variables = EnvSettingsSource(_Environment)() | {"mode": values.get("mode")}
            values = overlaid(values, variables)
        settings = Settings.model_validate(values | {"home": folder})
        return settings.sealed_off() if settings.is_shadow else settings
    except ValidationError as error:
        raise explained(error, f"{folder / SETTINGS_FILE} or the CAMARA_ variables") from None
    except SettingsError as error:
        raise SetupError(f"A CAMARA_ variable cannot be read: {error}") from None
