"""Asking to lodge, renew or release a letter or a guarantee (Guide 7.1.1 and 7.2.1)."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from decimal import Decimal

from camara.access.requests import Request
from camara.context import Context
from camara.db.database import Tx
from camara.filings.documents import Attached
from camara.filings.filing import file, hand_on, holder_of, require_documents
from camara.filings.stages import Asks, Filing
from camara.risk import releasing
from camara.risk.collateral import lodging
from camara.risk.collateral.instruments import instrument
from camara.risk.collateral.lodging import Paper


def ask_to_lodge(
    tx: Tx, context: Context, portfolio: str, paper: Paper, attached: Sequence[Attached]
) -> Filing:
    require_documents(attached)
    party = holder_of(tx, context, portfolio, paper.contract)
    content = {"party": party, "portfolio": portfolio, "paper": asdict(paper)}
    summary = lodging.summary_of(portfolio, party, paper)
    return file(tx, context, Asks.PAPER, summary, content, attached, rehearsing=accept_paper)


def accept_paper(tx: Tx, context: Context, request: Request) -> None:
    """It counts as delivered on the day on which its party asked."""
    paper = replace(Paper.stored(request.content["paper"]), delivered_on=request.requested_on)
    made = lodging.request_lodging(tx, context, request.content["portfolio"], paper)
    hand_on(tx, context, request, made)


def ask_to_release(
    tx: Tx,
    context: Context,
    portfolio: str,
    folio: str,
    amount: Decimal | None,
    attached: Sequence[Attached],
) -> Filing:
    held = instrument(tx, portfolio, folio, context.party)
    amount = held.balance if amount is None else amount
    content = {"party": held.party, "portfolio": portfolio, "folio": held.folio, "amount": amount}
    summary = releasing.summary_of(portfolio, held, amount)
    return file(tx, context, Asks.RELEASE, summary, content, attached, rehearsing=accept_release)


def accept_release(tx: Tx, context: Context, request: Request) -> None:
    asked = request.content
    made = releasing.request_release(
        tx, context, asked["portfolio"], asked["folio"], Decimal(asked["amount"])
    )
    hand_on(tx, context, request, made)
