"""Keeping an award, with the files that it was made from and those that came of it."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara import archive
from camara.access.actions import record
from camara.context import Context
from camara.core.errors import NotFoundError
from camara.db.database import Tx


@dataclass(frozen=True, slots=True)
class KeptAward:
    number: int
    auction: str | None
    awarded_on: date
    actor: str
    outcome: str
    economic_surplus: Decimal


def keep_award(
    tx: Tx, context: Context, report: Mapping[str, object], files: Mapping[str, bytes]
) -> int:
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
        "surplus AS economic_surplus FROM award ORDER BY number",
    )


def award_file(tx: Tx, number: int, format: str) -> bytes:
    row = tx.row("SELECT pdf, json, zip FROM award WHERE number = :number", number=number)
    if row is None:
        raise NotFoundError("There is no award {}.", number)
    return archive.fetch(tx, getattr(row, format))
