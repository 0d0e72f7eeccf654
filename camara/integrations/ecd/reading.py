"""An ECD's XML as values. Only what cannot be read is refused: what is wrong is for the checks."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.money import total
from camara.integrations.ecd.values import (
    AMOUNT_TAGS,
    DIFFERENCE_TAGS,
    Amounts,
    Concept,
    DailyStatement,
    Invoice,
    Measure,
    Taxpayer,
)
from camara.integrations.xml import Element, parse_xml, peek_text

_MAX_MEBIBYTES = 32
MAX_ECD_BYTES = _MAX_MEBIBYTES * 2**20

_HEAD_BYTES = 8192
_SHOWN_CHARACTERS = 40
# A DOCTYPE is recognised, so that the refusal can name it.
_ROOT = re.compile(
    r"(?>\s+|<!--.*?-->|<\?.*?\?>)*<(?:!DOCTYPE\s+|[\w.-]+:)?estadodecuenta[\s/>\[]", re.DOTALL
)
_AMOUNT = re.compile(r"[+-]?[0-9]{1,15}(?:\.[0-9]{1,6})?")
_FIGURE = re.compile(r"[+-]?[0-9]{1,18}(?:\.[0-9]{1,40})?(?:[eE][+-]?[0-9]{1,2})?")
_DATE = re.compile(r"((?:19|2[01])[0-9]{2})[/-]([0-9]{2})[/-]([0-9]{2})")
# Each charge's annex names its columns in its own way.
_QUANTITIES = ("CANTIDAD", "POTENCIA", "ENERGIA_FISICA")
_PRICES = ("PRECIO", "PRECIO_TARIFA")
_HOURLY_AMOUNTS = ("MONTO_HORARIO", "MONTO")
# Anything else at these levels could hide a charge, so it is refused and not passed over.
_HOLDS = {"liquidaciones": "liquidacion", "facturas": "factura", "conceptos": "concepto"}


def is_ecd(head: bytes) -> bool:
    """Whether a file starts as a daily statement does. It never raises."""
    return _ROOT.match(peek_text(head[:_HEAD_BYTES])) is not None


def read_ecd(content: bytes) -> DailyStatement:
    if len(content) > MAX_ECD_BYTES:
        raise InputError("a daily statement may have at most {} MiB", _MAX_MEBIBYTES)
    root = parse_xml(content)
    if _name(root) != "estadodecuenta":
        raise InputError("this XML is not a daily statement (ECD)")
    return DailyStatement(
        fuecd=_required(root, "FUECD"),
        participant=_required(root, "clv_participante"),
        account=_required(root, "clv_subcuenta"),
        operating_day=_date(root, "fecha_oper"),
        issued_on=_date(root, "fecha_emis"),
        system=root.get("clv_sistema", ""),
        invoices=tuple(
            _invoice(invoice, _version(settlement))
            for settlement in _listed(root, "liquidaciones")
            for invoice in _listed(settlement, "facturas")
        ),
        estimated=root.get("estimado", "").strip().lower() in ("true", "1"),
        clabe=root.get("clabe", ""),
    )


def _invoice(element: Element, version: int) -> Invoice:
    return Invoice(
        version=version,
        fuf=_required(element, "fuf"),
        type=_required(element, "tipo"),
        issuer=_required(element, "emisor"),
        due_on=_date(element, "fecha_pago"),
        concepts=tuple(map(_concept, _listed(element, "conceptos"))),
        taxpayer=Taxpayer(*(element.get(key, "") for key in ("rfc", "razon_social", "domicilio"))),
        operating_day=_date(element, "fecha_oper") if element.get("fecha_oper") else None,
        bank_reference=element.get("ref_bancaria", ""),
    )


def _concept(element: Element) -> Concept:
    parts = _parts(element)
    changed = any(tag in parts for tag in DIFFERENCE_TAGS)
    annexes = parts.get("anexos")
    annexed = annexes is not None and len(annexes) > 0
    return Concept(
        ful=_required(element, "ful"),
        description=(parts["descripcion"].text or "") if "descripcion" in parts else "",
        amounts=_amounts(element, parts, AMOUNT_TAGS),
        difference=_amounts(element, parts, DIFFERENCE_TAGS) if changed else None,
        measure=_measure(parts["anexos"]) if annexed else None,
        group=element.get("grupo", ""),
        hourly_sum=_hourly_sum(parts["anexos"]) if annexed else None,
    )


def _amounts(concept: Element, parts: dict[str, Element], tags: tuple[str, ...]) -> Amounts:
    found = []
    for tag in tags:
        if tag not in parts:
            raise _missing(concept, tag)
        text = (parts[tag].text or "").strip()
        if len(parts[tag]) or not _AMOUNT.fullmatch(text):
            raise InputError(
                "line {}: {} is {}, which is not an amount such as 1234.50",
                parts[tag].sourceline,
                tag,
                _shown(text),
            )
        found.append(Decimal(text))
    return Amounts(*found)


def _measure(annexes: Element) -> Measure | None:
    """Only a lone daily record speaks for the whole line."""
    records = list(annexes.iter("{*}registro"))
    if len(records) != 1 or "HORA" in records[0].attrib:
        return None
    quantity, unit = _figure(records[0], _QUANTITIES), records[0].get("UNIDAD")
    if quantity is None and unit is None:
        return None
    return Measure(quantity, unit or "", _figure(records[0], _PRICES))


def _hourly_sum(annexes: Element) -> Decimal | None:
    """Nothing, unless every record is an hour's and has an amount."""
    amounts = []
    for record in annexes.iter("{*}registro"):
        amount = _figure(record, _HOURLY_AMOUNTS)
        if amount is None or "HORA" not in record.attrib:
            return None
        amounts.append(amount)
    return total(amounts) if amounts else None


def _figure(record: Element, names: tuple[str, ...]) -> Decimal | None:
    """An annex only informs, so a figure that cannot be read does not stop the statement."""
    for name in names:
        if _FIGURE.fullmatch(text := record.get(name, "").strip()):
            return Decimal(text)
    return None


def _version(settlement: Element) -> int:
    text = _required(settlement, "num_liq")
    if not re.fullmatch("[0-9]{1,2}", text):
        raise InputError(
            "line {}: num_liq is {}, which is not a version such as 0 or 1",
            settlement.sourceline,
            _shown(text),
        )
    return int(text)


def _date(element: Element, name: str) -> date:
    text = _required(element, name)
    if found := _DATE.fullmatch(text):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    raise InputError(
        "line {}: {} is {}, which is not a date such as 2021/12/30",
        element.sourceline,
        name,
        _shown(text),
    )


def _required(element: Element, name: str) -> str:
    if not (text := element.get(name, "").strip()):
        raise _missing(element, name)
    return text


def _listed(parent: Element, name: str) -> list[Element]:
    parts = _parts(parent)
    if name not in parts:
        raise _missing(parent, name)
    for child in parts[name]:
        if _name(child) != _HOLDS[name]:
            raise InputError(
                "line {}: {} cannot hold an element {}",
                child.sourceline,
                name,
                _shown(_name(child)),
            )
    return list(parts[name])


def _parts(parent: Element) -> dict[str, Element]:
    parts: dict[str, Element] = {}
    for child in parent:
        if (name := _name(child)) in parts:
            raise InputError(
                "line {}: the element {} has {} twice",
                child.sourceline,
                _name(parent),
                _shown(name),
            )
        parts[name] = child
    return parts


def _missing(element: Element, name: str) -> InputError:
    return InputError("line {}: the element {} lacks {}", element.sourceline, _name(element), name)


def _name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _shown(text: str) -> str:
    return repr(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…")
