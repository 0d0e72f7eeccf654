"""`camara position` and `camara verify`."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import typer

from camara.cli.evidence import CheckpointOption, witness_in
from camara.cli.options import Format, FormatOption, Portfolio
from camara.cli.output import listing, note, print_json, table

if TYPE_CHECKING:
    from camara.audit.position import Position


def position(portfolio: Portfolio, format: FormatOption = Format.TABLE) -> None:
    """Show who owes what, whose the cash is, and whether pesos and products are neutral."""
    from camara.audit import position as positions
    from camara.cli.access import reading

    with reading(portfolio) as request:
        found = positions.position(request.tx, request.context, request.portfolio)
    if format == Format.JSON:
        print_json(found.as_shown())
    elif format == Format.CSV:
        listing(format, [each.name for each in fields(positions.PartyPosition)], found.parties)
    else:
        _show_position(found)


def verify(checkpoint: CheckpointOption = None, format: FormatOption = Format.TABLE) -> None:
    """Check every invariant. Exits with 1, naming the first entry at fault, if one fails."""
    from camara.audit import verification
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        findings = verification.verify(tx, witness_in(checkpoint))
    rows: list[dict[str, Any]] = [
        {
            "portfolio": each.portfolio,
            "check": each.check,
            "passed": not each.faults,
            "fault": fault,
            "result": each.result,
        }
        for each in findings
        for fault in each.faults or [None]
    ]
    last = ("result", "fault") if format == Format.TABLE else ("passed", "fault", "result")
    listing(format, ("portfolio", "check", *last), rows)
    for first in (row for row in rows if row["fault"]):
        note(f"Error: {', '.join(filter(None, (first['portfolio'], first['fault'])))}")
        raise typer.Exit(1)


def neutrality(found: "Position") -> str:
    left = ", ".join(f"{amount:,} {unit}" for unit, amount in found.residues.items())
    return f"The house is {'neutral' if found.neutral else 'NOT NEUTRAL'}: it is left with {left}."


def _show_position(found: "Position") -> None:

    closed = (
        f"closed through {found.closed_through}" if found.closed_through else "with nothing closed"
    )
    print(f"{found.portfolio} on {found.on}, {closed}\n")
    listing(
        Format.TABLE,
        (
            "party",
            "name",
            "owes",
            "overdue",
            "interest",
            "is_owed",
            "held",
            "in_transit",
            "collateral",
        ),
        found.parties,
    )
    if found.backdated:
        print(f"\nOf what the parties owe, {found.backdated:,} is backdated and not released.")
    print("\nProducts delivered (+) and received (−)\n")
    table(("party", "MWh", "MW", "CELs"), [(p.party, p.mwh, p.mw, p.cels) for p in found.parties])
    cash = found.cash
    parts = {
        "Cash at the bank": cash.bank,
        "· collected for payees": cash.collected,
        "· in transit": cash.in_transit,
        "· held for late plants": cash.held,
        "· to be refunded": cash.refunds,
        "· in suspense": cash.suspense,
        "· the parties' collateral": cash.collateral,
        "· the reserve fund's": cash.reserve,
        "· the operator's": cash.operator,
    }
    print()
    table(("", ""), list(parts.items()))
    if found.unexplained_debits:
        debits = found.unexplained_debits
        print(f"\nThe payees' part is after debits of {debits:,} that are not explained.")
    if cash.shortfall:
        print(f"\n{cash.told_short(found.portfolio)}")
    print(f"\n{neutrality(found)}")
