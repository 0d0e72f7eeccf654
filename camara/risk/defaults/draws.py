"""Drawing on the safety net: the product proposes each draw, and a second person approves it."""

from collections import defaultdict
from dataclasses import astuple
from decimal import Decimal

from camara.access import requests
from camara.access.requests import Request
from camara.billing import accounts
from camara.billing.open_items import OpenItem, open_other_item
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import joined, say
from camara.core.money import total
from camara.db.database import Tx, as_json
from camara.folios import HOUSE_KEY
from camara.ledger.entries import PESOS, Entry, move
from camara.ledger.journal import lock_ledger, post, unused_key
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.payments.changes import Changes
from camara.payments.earmarks import concept_of_cover
from camara.registry.versions import hold_inputs
from camara.risk.collateral.arithmetic.exposure import centavos_up
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Instrument, change, instrument
from camara.risk.collateral.valuing import holdings_of
from camara.risk.defaults import defaults
from camara.risk.defaults.debts import debt_of, overdue, paying
from camara.risk.defaults.defaults import Default, DrawPart
from camara.risk.defaults.proposals import Proposal, propose
from camara.risk.defaults.sources import FUND
from camara.risk.defaults.waterfall import Layer, Source
from camara.settlement.figures import figure

DRAW, PREFIX = "draw", "DISPOSICION-"


def request_draw(
    tx: Tx, context: Context, portfolio: str, contract: int, through: Layer = Layer.OTHER_SIDE
) -> tuple[Request, Proposal]:
    default, _, proposal = _proposed(tx, context, portfolio, contract, through)
    if not proposal.parts:
        raise RefusedError(
            proposal.stopped
            or say(
                "Nothing is left to draw for contract {:03}, which owes {:,}.",
                contract,
                proposal.debt.total,
            )
        )
    by_layer: dict[Layer, Decimal] = defaultdict(Decimal)
    for source, amount in proposal.parts.items():
        by_layer[source.layer] += amount
    listed = joined(
        "; ", (say("{:,} from the {!t}", amount, layer) for layer, amount in by_layer.items())
    )
    summary = say(
        "Draw for {}, contract {:03} of {}: {!t}", default.party, contract, portfolio, listed
    )
    content = _content(default, through, proposal)
    return requests.ask(tx, context, DRAW, summary, content), proposal


def apply_draw(tx: Tx, context: Context, request: Request) -> None:
    """It draws exactly what was approved, or nothing."""
    portfolio, through = request.content["portfolio"], Layer(request.content["through"])
    default, valuer, proposal = _proposed(
        tx, context, portfolio, request.content["contract"], through
    )
    if not requests.is_unchanged(request, _content(default, through, proposal)):
        raise RefusedError("The amounts have changed. Decline this, and ask again.")
    number = 1 + tx.value("SELECT count(*) FROM draw WHERE portfolio = :p", p=portfolio)
    steps = as_json([astuple(step) for step in proposal.uncovered.steps])
    key = {"portfolio": portfolio, "default_number": default.number}
    tx.insert(
        "draw", number=number, request=request.number, drawn_on=context.today, steps=steps, **key
    )
    for source, amount in proposal.parts.items():
        _take(valuer, default, number, source, amount)
    if any(source.lender for source in proposal.parts):
        tx.run(
            "UPDATE defaulted_item SET covered = true "
            "WHERE (portfolio, default_number) = (:portfolio, :default_number)",
            **key,
        )
    defaults.note(tx, context, default, "drawn", total(proposal.parts.values()))
    _tell(tx, context, default, f"{PREFIX}{number}", proposal)


def spend(
    tx: Tx, context: Context, default: Default, part: DrawPart, deposit: Instrument, most: Decimal
) -> None:
    """Use cash that is in a deposit: the defaulter's own pays its debt, and another's is lent."""
    portfolio, cause = default.portfolio, f"{PREFIX}{part.draw}"
    if part.lender:
        entry = advance(tx, context, part, most, deposit.account)
        change(tx, portfolio, deposit, "lent", -most, entry)
        return
    debt = debt_of(tx, portfolio, overdue(tx, context, portfolio).get(default.contract, []))
    if paid := paying(tx, portfolio, debt, most):
        changes, amount = Changes(tx, context, portfolio), total(paid.values())
        postings = move(amount, debit=deposit.account, credit=debt.items[0].account)
        entry = Entry(
            unused_key(tx, part.portfolio, Kind.DRAW.key(part.number)),
            context.today,
            cause,
            say("Paid from {}", deposit.folio),
            postings,
        )
        changes.post(entry)
        for folio, share in paid.items():
            changes.apply(entry, "collateral", folio, share)
        changes.save()
        change(tx, portfolio, deposit, "drawn", -amount, entry)


def advance(tx: Tx, context: Context, part: DrawPart, amount: Decimal, out_of: str) -> Entry:
    postings = move(amount, debit=out_of, credit=part.advanced_account)
    entry = Entry(
        unused_key(tx, part.portfolio, Kind.DRAW.key(part.number)),
        context.today,
        f"{PREFIX}{part.draw}",
        say("Advanced to the payees"),
        postings,
    )
    post(tx, part.portfolio, context.actor, [entry])
    set_part(tx, part, owed=amount)
    return entry


def set_part(tx: Tx, part: DrawPart, **changes: Decimal | None) -> None:
    columns = ", ".join(f"{name} = :{name}" for name in changes)
    sql = f"UPDATE draw_part SET {columns} WHERE (portfolio, number) = (:portfolio, :number)"
    tx.run(sql, portfolio=part.portfolio, number=part.number, **changes)


def _proposed(
    tx: Tx, context: Context, portfolio: str, contract: int, through: Layer
) -> tuple[Default, Holdings, Proposal]:
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    default = defaults.in_default(tx, context, portfolio, contract)
    valuer = holdings_of(tx, context, portfolio)
    return default, valuer, propose(valuer, default.contract, through)


def _content(default: Default, through: Layer, proposal: Proposal) -> dict[str, object]:
    named = {
        "portfolio": default.portfolio,
        "contract": default.contract,
        "default": default.number,
    }
    return named | {"through": int(through), "parts": proposal.rows}


def _take(valuer: Holdings, default: Default, draw: int, source: Source, amount: Decimal) -> None:
    tx, context, portfolio = valuer.tx, valuer.context, default.portfolio
    held = instrument(tx, portfolio, source.instrument) if source.instrument else None
    face = amount
    if held and held.currency != PESOS:
        face = min(centavos_up(figure(amount) / valuer.prices.rate("FIX")), held.balance)
    tx.run(
        "INSERT INTO draw_part SELECT :portfolio, count(*) + 1, :draw, :layer, :instrument, "
        ":lender, :amount, :face, :received FROM draw_part WHERE portfolio = :portfolio",
        portfolio=portfolio,
        draw=draw,
        layer=int(source.layer),
        instrument=source.instrument,
        lender=source.lender,
        amount=amount,
        face=face,
        received=None if source.awaited else amount,
    )
    part = defaults.parts_of(tx, default)[-1]
    if source.awaited:
        _claim(tx, context, part, held)
    elif held:
        spend(tx, context, default, part, held, amount)
    elif source.lender == FUND:
        advance(tx, context, part, amount, accounts.RESERVE)
    else:
        _bill(tx, context, part, source)


def _claim(tx: Tx, context: Context, part: DrawPart, letter: Instrument | None) -> None:
    """Nothing is money until the bank's statement shows it."""
    cause = f"{PREFIX}{part.draw}"
    subject = say("Draw {:,} on the credit line", part.amount)
    if letter:
        entry = Entry(
            Kind.CLAIM.key(part.number),
            context.today,
            cause,
            say("Claimed on {}", letter.folio),
            letter.pledging(-part.face),
        )
        post(tx, part.portfolio, context.actor, [entry])
        kind = "claimed for another" if part.lender else "drawn"
        change(tx, part.portfolio, letter, kind, -part.face, entry, -part.amount)
        subject = say(
            "Claim {:,} {} from {}, on {}",
            part.face,
            letter.currency,
            letter.issuer,
            letter.reference,
        )
    body = say(
        "It must reach the account of {} with the concept {}.",
        part.portfolio,
        concept_of_cover(part.number),
    )
    raise_notice(tx, context.today, f"{part.portfolio}:claim:{part.number}", subject, body)


def _bill(tx: Tx, context: Context, part: DrawPart, source: Source) -> None:
    """A buyer's share of what a seller left unpaid (Guide 3.9.1)."""
    due_on = context.calendar.add(context.today, context.rules.deadlines.party_pays)
    folio, amount = f"REPARTO-{part.number}", part.amount
    item = OpenItem(
        folio,
        None,
        str(part.lender),
        "receivable",
        due_on,
        amount,
        amount,
        contract=source.contract,
    )
    against = part.advanced_account
    open_other_item(
        tx, context, part.portfolio, item, against, say("Share of {}{}", PREFIX, part.draw)
    )
    set_part(tx, part, owed=amount)


def _tell(tx: Tx, context: Context, default: Default, folio: str, proposal: Proposal) -> None:
    by_party: dict[str, Decimal] = defaultdict(Decimal)
    for source, amount in proposal.parts.items():
        by_party[source.lender or default.party] += amount
    days = context.rules.safety_net.restore_business_days
    for party in sorted(by_party.keys() - {FUND, HOUSE_KEY}):
        subject = say("${:,} of a default in {} falls to you", by_party[party], default.portfolio)
        body = say("It is paid back to you as the debt is recovered.")
        if party == default.party:
            subject = say(
                "We drew ${:,} of your collateral in {}", by_party[party], default.portfolio
            )
            body = say("Restore it by {}.", context.calendar.add(context.today, days))
        raise_notice(
            tx,
            context.today,
            f"{default.portfolio}:{folio}:{party}",
            subject,
            body,
            party=party,
            grave=True,
        )
