"""Which banks cannot be reached. Any exchange that succeeds, a person's too, clears its bank."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from camara.db.database import Tx, columns
from camara.db.wording import keep_wording


@dataclass(frozen=True, slots=True)
class Outage:
    bank: str
    failed_since: date
    problem: str


def outages(tx: Tx) -> list[Outage]:
    return tx.all(Outage, f"SELECT {columns(Outage)} FROM bank_contact ORDER BY bank")


def keep_outages(tx: Tx, today: date, problems: Mapping[str, str]) -> None:
    """Record an exchange with every bank, in which just these failed."""
    tx.run("DELETE FROM bank_contact WHERE bank <> ALL(:banks)", banks=list(problems))
    keep_wording(tx, *problems.values())
    for bank, problem in problems.items():
        tx.run(
            "INSERT INTO bank_contact VALUES (:bank, :today, :problem) "
            "ON CONFLICT (bank) DO UPDATE SET problem = :problem",
            bank=bank,
            today=today,
            problem=problem,
        )
