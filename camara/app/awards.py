"""Keeping an award, with the files that it was made from and those that came of it."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from camara import archive
from camara.access.actions import record
from camara.app.importing import import_files
from camara.context import Context
from camara.core.errors import NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.tasks import Do, Task
from camara.db.database import Tx
from camara.registry.loading import Source
from camara.registry.versions import lock_for_import

WINNER_COLUMNS = "offer party capacity_mw energy_mwh cels annual_price"


@dataclass(frozen=True, slots=True)
class KeptAward:
    number: int
    auction: str | None
    awarded_on: date
    actor: str
    outcome: str
    economic_surplus: Decimal
    # Whether its auction's portfolio has contracts.
    is_open: bool


def keep_award(
    tx: Tx, context: Context, report: Mapping[str, object], files: Mapping[str, bytes]
) -> int:
    _refuse_if_open(tx, report["auction"])
    bundle = io.BytesIO()
    with zipfile.ZipFile(bundle, "w") as packed:
        for name, content in files.items():
            packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    kept = archive.keep_all(tx, [files["report.pdf"], files["report.json"], bundle.getvalue()])
    tx.lock("awards")
    number: int = tx.value("SELECT count(*) + 1 FROM award")
    tx.insert(
        "award",
        number=number,
        awarded_on=context.today,
        actor=context.actor,
        **{name: report[name] for name in ("auction", "status", "surplus")},
        **dict(zip(("pdf", "json", "zip"), kept, strict=True)),
    )
    record(tx, context.actor, "award auction", award=number, files=kept[-1])
    return number


def awards(tx: Tx) -> list[KeptAward]:
    return tx.all(
        KeptAward,
        "SELECT number, auction, awarded_on, actor, status AS outcome, "
        "surplus AS economic_surplus, "
        "EXISTS (SELECT FROM seller_contracts WHERE portfolio = auction) AS is_open "
        "FROM award ORDER BY number",
    )


def award_file(tx: Tx, number: int, format: str) -> bytes:
    row = tx.row("SELECT pdf, json, zip FROM award WHERE number = :number", number=number)
    if row is None:
        raise NotFoundError("There is no award {}.", number)
    return archive.fetch(tx, getattr(row, format))


def winners(report: Mapping[str, Any]) -> list[dict[str, Any]]:
    shown = WINNER_COLUMNS.split()
    return [{name: each[name] for name in shown} for each in report["offers"] if not each["reason"]]


def winners_of(tx: Tx, number: int) -> list[dict[str, Any]]:
    return winners(json.loads(award_file(tx, number, "json")))


def open_portfolio(tx: Tx, context: Context, number: int, more: Sequence[Source] = ()) -> str:
    """Load an award's contracts, with the `parties` and `portfolios` that its offers lacked."""
    lock_for_import(tx)
    with zipfile.ZipFile(io.BytesIO(award_file(tx, number, "zip"))) as packed:
        names = [each for each in packed.namelist() if each.startswith("contracts/")]
        sources = [Source.holding(f"award-{number}/{name}", packed.read(name)) for name in names]
    kept = awards(tx)
    name = kept[number - 1].auction
    if not (name and sources):
        raise RefusedError(
            "Award {} wrote no contracts. Award it again, with all it needs.", number
        )
    _refuse_if_open(tx, name)
    if later := [each.number for each in kept[number:] if each.auction == name]:
        raise RefusedError("Award {} has replaced this one.", later[-1])
    import_files(tx, context, [*more, *sources], again=True)
    return name


def awards_to_open(tx: Tx, context: Context) -> Iterator[Task]:
    """It waits for the winners to sign, which happens elsewhere."""
    for each in {each.auction: each for each in awards(tx) if each.auction}.values():
        if each.outcome == "awarded" and not each.is_open:
            text = say("Open the portfolio {}, once its contracts are signed.", each.auction)
            yield Task(
                Do.OPEN_PORTFOLIO, text, context.today, subject=str(each.number), yours=False
            )


def _refuse_if_open(tx: Tx, auction: object) -> None:
    if tx.rows("SELECT FROM seller_contracts WHERE portfolio = :name LIMIT 1", name=auction):
        raise RefusedError("The portfolio {} is already open, so its award is final.", auction)
