"""The award as a PDF, in Spanish (Auction Manual 5.8.1)."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from camara.auction.award import Award
from camara.auction.prices import value_shares
from camara.auction.report import Record, quantity, report
from camara.auction.values import CAPACITY, CEL, ENERGY
from camara.auction.wording import SPANISH
from camara.config.rules import Rules
from camara.core.money import rounded
from camara.integrations import pdf
from camara.integrations.pdf import Block, Column, Tone
from camara.integrations.pdf.spanish import money, number

_UNITS = {CAPACITY: "MW", ENERGY: "MWh", CEL: "CEL"}
_PACKAGE = {"offer": "Oferta", "party": "Licitante"}
_WINNERS = _PACKAGE | {
    "capacity_mw": "MW",
    "energy_mwh": "MWh",
    "cels": "CEL",
    "annual_price": "Precio anual",
    "evaluated_price": "Precio evaluado",
}
_OTHERS = _PACKAGE | {"annual_price": "Precio anual", "reason": "Motivo"}
_VOLUMES = {
    "product": "Producto",
    "offered": "Ofrecido",
    "accepted_demand": "Demanda aceptada",
    "reduced_demand": "Demanda reducida",
    "bought": "Comprado",
    "served": "Demanda atendida",
}
_LIMITS = {"kind": "Límite", "zone": "Zona", "limit": "Máximo", "used": "Comprado"}
_BANDS = {
    "product": "Producto",
    "zone": "Zona",
    "price": "Precio",
    "quantity": "Cantidad",
    "served": "Atendida",
}
_BONDS = {
    "party": "Licitante",
    "required_udis": "UDI",
    "required": "Requerida",
    "posted": "Presentada",
    "fate": "Destino",
}
_ROUNDS = {"round": "Ronda", "cuts": "Reducciones", "surplus": "Excedente", "stands": "Prevalece"}
_WORDED = {"product", "kind", "fate"}


def report_pdf(award: Award, rules: Rules, mark: str = "") -> bytes:
    found = report(award, rules, spanish=True)
    title = f"Subasta {found['auction'] or 'de largo plazo'}"

    def offers(outcome: str) -> list[Record]:
        return [each for each in found["offers"] if each["outcome"] == outcome]

    blocks = [
        pdf.title(title),
        _result(found),
        *_section("Ofertas ganadoras", _WINNERS, offers("wins")),
        *_section("Volúmenes, al año", _VOLUMES, found["volumes"]),
        *_section("Límites que restringen", _LIMITS, [n for n in found["limits"] if n["binds"]]),
        *_section("Rondas", _ROUNDS, found["rounds"] if len(found["rounds"]) > 1 else []),
        pdf.page_break(),
        *_charts(award, rules),
        *_section("Ofertas desechadas", _OTHERS, offers("discarded")),
        *_section("Ofertas no seleccionadas", _OTHERS, offers("loses")),
        *_section("Ofertas de compra, ajustadas y reducidas", _BANDS, found["bands"]),
        *_section("Garantías de seriedad", _BONDS, found["bonds"]),
    ]
    frame = pdf.Frame(title, "Cámara de Compensación", SPANISH[award.status], mark)
    return pdf.render(frame, blocks)


def _result(found: Record) -> Block:
    proof = found["proof"]
    remark = (
        f"{proof['solver']} probó que ninguna selección da más excedente. Este se recalculó con "
        "aritmética exacta, y se revisó de nuevo cada restricción."
        if proof["optimal"]
        else f"Esta selección no se ha probado óptima. Otra podría dar hasta {money(proof['gap'])} "
        f"más: una brecha de {number(proof['gap_percent'])}%."
    )
    facts = [
        ("Ofertas ganadoras", f"{len(found['winners'])} de {len(found['offers'])}"),
        ("Precio anual ofertado", money(found["annual_cost"])),
        ("Valor económico máximo", money(found["maximum_value"])),
    ]
    tone = Tone.NEUTRAL if found["status"] == "awarded" else Tone.PAY
    caption = f"{SPANISH[found['status']]}. Excedente anual:"
    return pdf.key_figure(caption, f"{money(found['surplus'])} MXN", facts, remark, tone)


def _charts(award: Award, rules: Rules) -> Iterator[Block]:
    contest, won = award.standing.contest, {offer.id for offer in award.winners}
    yield from pdf.heading("Oferta y demanda")
    yield pdf.note(
        "El precio evaluado de cada paquete se reparte entre sus productos según el Manual de "
        "Subastas, 4.5.5. Un paquete gana o pierde entero, y por eso una oferta barata en un "
        "producto puede perder."
    )
    for product, unit in _UNITS.items():
        supply = [
            (
                quantity(n),
                rounded(contest.costs[o.id] * value_shares(o, rules)[product] / n),
                o.id in won,
            )
            for o in contest.offers
            if (n := o.quantities[product])
        ]
        demand = [
            (quantity(b.quantity), rounded(b.price), True)
            for b in contest.bands
            if b.product == product
        ]
        if supply or demand:
            supply.sort(key=lambda step: step[1])
            demand.sort(key=lambda step: -step[1])
            yield pdf.supply_and_demand(supply, demand, unit)


def _section(title: str, columns: Mapping[str, str], rows: Sequence[Record]) -> Iterator[Block]:
    if rows:
        yield from pdf.heading(title)
        yield pdf.table(
            [
                Column(label, numeric=any(isinstance(row[name], Decimal) for row in rows))
                for name, label in columns.items()
            ],
            [[_shown(name, row[name]) for name in columns] for row in rows],
        )


def _shown(column: str, value: object) -> str:
    if isinstance(value, bool):
        return "sí" if value else ""
    if isinstance(value, Decimal):
        return number(value)
    return SPANISH[str(value)] if column in _WORDED else "" if value is None else str(value)
