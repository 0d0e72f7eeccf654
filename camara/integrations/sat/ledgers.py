"""Contabilidad electrónica 1.3 (RMF, Anexo 24). Whatever is written is checked by its schema."""

import io
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from lxml import etree

from camara.core.calendar import Month
from camara.core.errors import RefusedError
from camara.core.money import ZERO, rounded
from camara.core.text import one_line
from camara.integrations.cfdi.sat import schemas_folder
from camara.integrations.xml import Element

_BASE = "www.sat.gob.mx/esquemas/ContabilidadE/1_3"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_ANY_OTHER_BANK = "999"
_MOST_FAULT_CHARACTERS = 300


@dataclass(frozen=True, slots=True)
class Account:
    number: str
    name: str
    grouping_code: str
    nature: str
    parent: str | None
    level: int


@dataclass(frozen=True, slots=True)
class Balance:
    """`opening` and `closing` are positive when they are of the account's own nature."""

    number: str
    name: str
    opening: Decimal
    debits: Decimal
    credits: Decimal
    closing: Decimal


@dataclass(frozen=True, slots=True)
class Voucher:
    uuid: str
    rfc: str
    total: Decimal


@dataclass(frozen=True, slots=True)
class Transfer:
    """`rfc` is that of the other side. A CLABE that the bank did not give is empty."""

    from_clabe: str
    to_clabe: str
    day: date
    payee: str
    rfc: str
    amount: Decimal


@dataclass(frozen=True, slots=True)
class Leg:
    """A debit is positive."""

    account: Account
    amount: Decimal
    vouchers: Sequence[Voucher] = ()
    transfers: Sequence[Transfer] = ()


@dataclass(frozen=True, slots=True)
class Poliza:
    number: str
    day: date
    concept: str
    legs: Sequence[Leg]


@dataclass(frozen=True, slots=True)
class Order:
    """Why the SAT asks for the pólizas, and the number that it gave."""

    reason: str
    number: str


@dataclass(frozen=True, slots=True)
class SatFile:
    stem: str
    xml: bytes

    @property
    def zipped(self) -> bytes:
        """The same XML always gives the same zip."""
        with io.BytesIO() as file:
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(
                    zipfile.ZipInfo(f"{self.stem}.xml"), self.xml, zipfile.ZIP_DEFLATED
                )
            return file.getvalue()


def catalogo(rfc: str, month: Month, accounts: Iterable[Account]) -> SatFile:
    root = _root("CatalogoCuentas", "Catalogo", rfc, month)
    for each in accounts:
        named = {"CodAgrup": each.grouping_code, "NumCta": each.number, "Desc": each.name}
        _add(root, "Ctas", **named, SubCtaDe=each.parent, Nivel=each.level, Natur=each.nature)
    return _checked(root, "CT")


def balanza(rfc: str, month: Month, rows: Iterable[Balance], amended_on: date | None) -> SatFile:
    kind = "C" if amended_on else "N"
    root = _root(
        "BalanzaComprobacion", "Balanza", rfc, month, TipoEnvio=kind, FechaModBal=amended_on
    )
    for row in rows:
        moved = {"Debe": row.debits, "Haber": row.credits}
        _add(root, "Ctas", NumCta=row.number, SaldoIni=row.opening, **moved, SaldoFin=row.closing)
    return _checked(root, f"B{kind}")


def polizas(rfc: str, month: Month, entries: Iterable[Poliza], order: Order) -> SatFile:
    number = {"NumOrden" if order.reason in ("AF", "FC") else "NumTramite": order.number}
    root = _root("PolizasPeriodo", "Polizas", rfc, month, TipoSolicitud=order.reason, **number)
    for each in entries:
        poliza = _add(
            root, "Poliza", NumUnIdenPol=each.number, Fecha=each.day, Concepto=each.concept[:300]
        )
        for leg in each.legs:
            _add_leg(poliza, leg, each.concept)
    return _checked(root, "PL")


@cache
def keys_of(catalogue: str) -> frozenset[str]:
    """Return the keys of a catalogue of the schemas, such as `c_CodAgrup`."""
    tree = etree.parse(schemas_folder() / _BASE / "CatalogosParaEsqContE/CatalogosParaEsqContE.xsd")
    listed = tree.iterfind(f"{{*}}simpleType[@name='{catalogue}']//{{*}}enumeration")
    return frozenset(str(each.get("value")) for each in listed)


def _add_leg(poliza: Element, leg: Leg, concept: str) -> None:
    named = {
        "NumCta": leg.account.number,
        "DesCta": leg.account.name[:100],
        "Concepto": concept[:200],
    }
    line = _add(
        poliza, "Transaccion", **named, Debe=max(leg.amount, ZERO), Haber=max(-leg.amount, ZERO)
    )
    for voucher in leg.vouchers:
        _add(line, "CompNal", UUID_CFDI=voucher.uuid, RFC=voucher.rfc, MontoTotal=voucher.total)
    for each in leg.transfers:
        _add(
            line,
            "Transferencia",
            CtaOri=each.from_clabe or None,
            BancoOriNal=_bank_of(each.from_clabe),
            CtaDest=each.to_clabe,
            BancoDestNal=_bank_of(each.to_clabe),
            Fecha=each.day,
            Benef=each.payee[:300],
            RFC=each.rfc,
            Monto=each.amount,
        )


def _bank_of(clabe: str) -> str:
    return clabe[:3] if clabe[:3] in keys_of("c_Banco") else _ANY_OTHER_BANK


def _root(schema: str, tag: str, rfc: str, month: Month, **values: object) -> Element:
    namespace = f"http://{_BASE}/{schema}"
    own = {"Version": "1.3", "RFC": rfc, "Mes": f"{month.first_day:%m}", "Anio": month.year}
    root = etree.Element(
        f"{{{namespace}}}{tag}", _as_text(own | values), {None: namespace, "xsi": _XSI}
    )
    root.set(f"{{{_XSI}}}schemaLocation", f"{namespace} {namespace}/{schema}_1_3.xsd")
    return root


def _add(parent: Element, tag: str, **values: object) -> Element:
    return etree.SubElement(
        parent, etree.QName(etree.QName(parent).namespace, tag), _as_text(values)
    )


def _as_text(values: Mapping[str, object]) -> dict[str, str]:
    return {
        name: f"{rounded(value):f}" if isinstance(value, Decimal) else one_line(str(value))
        for name, value in values.items()
        if value is not None
    }


def _checked(root: Element, letters: str) -> SatFile:
    stem = f"{root.get('RFC')}{root.get('Anio')}{root.get('Mes')}{letters}"
    name = str(etree.QName(root).namespace).rpartition("/")[2]
    schema = etree.XMLSchema(file=str(schemas_folder() / _BASE / name / f"{name}_1_3.xsd"))
    if not schema.validate(root):
        fault = next(iter(schema.error_log)).message.replace(f"{{http://{_BASE}/{name}}}", "")
        raise RefusedError(
            "{}.xml fails the SAT's schema: {}", stem, fault[:_MOST_FAULT_CHARACTERS]
        )
    return SatFile(
        stem, etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    )
