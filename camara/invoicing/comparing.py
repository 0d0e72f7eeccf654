"""Whether a party's CFDI says what its statement does. The answers are for the party to read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from camara.core.money import rounded, total
from camara.integrations.cfdi import Cfdi, Check
from camara.invoicing.documents import FiscalDocument

_CENTAVO = Decimal("0.01")


def check(name: str, fault: str | None) -> Check:
    return Check(name, "failed", fault) if fault else Check(name, "passed", "")


def of_parties(cfdi: Cfdi, issuer_rfc: str | None, house_rfc: str) -> Iterator[Check]:
    for name, role, found, expected in (
        ("issuer", "emisor", cfdi.issuer, issuer_rfc),
        ("receiver", "receptor", cfdi.receiver, house_rfc),
    ):
        if expected:
            fault = f"El RFC del {role} debe ser {expected}, y es {found}."
            yield check(name, fault if found != expected else None)


def of_type(cfdi: Cfdi, document: FiscalDocument) -> Check:
    expected = ("E", "PUE") if document.kind == "C" else ("I", "PPD")
    faults = []
    if (cfdi.type, cfdi.method) != expected:
        faults.append(
            f"Debe ser de tipo {expected[0]} con método de pago {expected[1]}, "
            f"y es de tipo {cfdi.type} con {cfdi.method or 'ninguno'}."
        )
    if cfdi.method == "PPD" and cfdi.form != "99":
        faults.append("Con PPD, la forma de pago debe ser 99.")
    if cfdi.currency != "MXN":
        faults.append(f"La moneda debe ser MXN, y es {cfdi.currency}.")
    return check("type", " ".join(faults))


def of_relations(cfdi: Cfdi, wanted: Mapping[str, Mapping[str, str | None]]) -> Check:
    """`wanted` gives, by kind of relation, each FUF to be named, with its UUID if we have it."""
    unknown, faults = [], []
    for kind, related in wanted.items():
        named = cfdi.relations.get(kind, ())
        for fuf, uuid in related.items():
            if not named or (uuid and uuid not in named):
                faults.append(f"Falta la relación {kind} con {uuid or 'el CFDI'} de {fuf}.")
            elif uuid is None:
                unknown.append(fuf)
    if unknown and not faults:
        return Check("relations", "not made", f"No hemos recibido el CFDI de {', '.join(unknown)}.")
    return check("relations", " ".join(faults))


def of_lines(cfdi: Cfdi, document: FiscalDocument) -> Check:
    places = _places(cfdi, document)
    faults = []
    for line in document.concepts:
        found = [cfdi.concepts[place] for place in places[line.ful]]
        amount, iva = (
            rounded(total(getattr(each, name) for each in found)) for name in ("amount", "iva")
        )
        if not found:
            faults.append(f"Falta un concepto con el FUL {line.ful}, por {line.amount:,}.")
        elif (amount, iva) != (line.amount, line.iva):
            faults.append(
                f"El FUL {line.ful} debe ser de {line.amount:,} más {line.iva:,} de IVA, "
                f"y es de {amount:,} más {iva:,}."
            )
    used = {place for each in places.values() for place in each}
    for place, concept in enumerate(cfdi.concepts):
        if place not in used:
            faults.append(f"El concepto {place + 1} no cita ningún FUL de {document.fuf}.")
        if concept.withheld:
            faults.append(f"El concepto {place + 1} no debe llevar retenciones.")
    # Lines of six decimals are rounded only once summed, which may move the total a little.
    fine = sum(
        value != rounded(value) for each in cfdi.concepts for value in (each.amount, each.iva)
    )
    if abs(cfdi.total - document.total) > _CENTAVO * fine:
        faults.append(f"El total debe ser {document.total:,}, y es {cfdi.total:,}.")
    return check("lines", " ".join(faults))


def lines_cited(cfdi: Cfdi, document: FiscalDocument) -> int:
    return sum(map(bool, _places(cfdi, document).values()))


def _places(cfdi: Cfdi, document: FiscalDocument) -> dict[str, list[int]]:
    """The concepts of each FUL: those that cite it or, if it stands apart, one of its amount."""
    places: dict[str, list[int]] = defaultdict(list)
    fuls = [line.ful for line in document.concepts]
    loose = []
    for place, concept in enumerate(cfdi.concepts):
        if cited := _cited(concept.text, fuls):
            places[cited[0]].append(place)
        else:
            loose.append(place)
    elsewhere = _cited(cfdi.text, fuls)
    for line in (
        line for line in document.concepts if line.ful in elsewhere and not places[line.ful]
    ):
        alike = [place for place in loose if rounded(cfdi.concepts[place].amount) == line.amount]
        for place in (alike or (loose if len(elsewhere) == 1 else []))[:1]:
            places[line.ful].append(place)
            loose.remove(place)
    return places


def _cited(text: str, fuls: Sequence[str]) -> list[str]:
    """In the order in which they stand, with or without the hyphen."""
    squeezed = re.sub("[^A-Z0-9]", "", text.upper())
    found = {ful: squeezed.find(ful.replace("-", "")) for ful in fuls}
    return sorted((ful for ful in fuls if found[ful] >= 0), key=found.__getitem__)
