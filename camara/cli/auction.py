"""`camara auction`."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, UserOption
from camara.cli.output import listing, note, print_json

app = group("Award a long-term auction, which needs no database, and open its portfolio.")


@app.command()
def award(
    folder: Annotated[Path, typer.Argument(help="The auction's tables.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write the report, the model and the contracts there."),
    ] = None,
    time_limit: Annotated[
        float,
        typer.Option(min=0, max=10**6, metavar="SECONDS", help="For the solver, over all rounds."),
    ] = 600,
    final: Annotated[
        bool, typer.Option("--final", help="Nobody has cut a price since the last round given.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Select the winning offers. Exits with 1 if the time limit stops the solver."""
    from camara.app.auctioning import CONTRACTS, award_files, save
    from camara.app.files import find_files
    from camara.config.rules import load_rules
    from camara.config.settings import load_settings

    if out and out.resolve().is_relative_to(folder.resolve()):
        raise typer.BadParameter("--out must be outside the auction's folder")
    # A solve may take many minutes, so this is not left until its files are saved.
    place = out and next(each for each in (out, *out.absolute().parents) if each.exists())
    if place and not (place.is_dir() and os.access(place, os.W_OK | os.X_OK)):
        raise typer.BadParameter(f"--out: {place} is not a folder that can be written in")
    rules = load_rules(load_settings().home)
    result = award_files(find_files([folder]).sources, rules, time_limit, final=final)
    found = result.report
    if format == Format.JSON:
        print_json(found)
    elif format == Format.CSV:
        listing(format, list(found["offers"][0]), found["offers"])
    else:
        _show(found)
    (print if format == Format.TABLE else note)(_verdict(found))
    if out:
        files, why_no_contracts = result.files()
        save(files, out)
        note(f"Wrote the report and the model to {out}.")
        note(why_no_contracts or f"To open the portfolio: camara import {out / CONTRACTS}")
    if not found["proof"]["optimal"]:
        raise typer.Exit(1)


@app.command("list")
def list_(format: FormatOption = Format.TABLE) -> None:
    """List the awards that were made in the portal."""
    from camara.app.awards import KeptAward, awards
    from camara.cli.access import reading_the_house

    with reading_the_house() as (tx, _):
        listing(format, [each.name for each in fields(KeptAward)], awards(tx), empty="No awards.")


@app.command("open")
def open_(
    number: Annotated[int, typer.Argument(min=1, max=10**6, metavar="AWARD", help="Its number.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH]...", help="Any parties and portfolios.")
    ] = None,
    user: UserOption = None,
) -> None:
    """Open the portfolio of an award that was made in the portal."""
    from camara.app.cases.inputs import open_portfolio
    from camara.app.files import find_files
    from camara.cli.access import perform

    name = perform(user, open_portfolio, number, find_files(paths or []).sources)
    print(f"The portfolio {name} is open.")


def _show(found: dict[str, Any]) -> None:

    def offers(outcome: str, *without: str) -> list[dict[str, Any]]:
        chosen = (each for each in found["offers"] if each["outcome"] == outcome)
        return [
            {k: v for k, v in each.items() if k not in ("outcome", *without)} for each in chosen
        ]

    sections = {
        "Offers that lose": offers("loses", "annual_price"),
        "Discarded offers": offers("discarded", "evaluated_price"),
        "Bid bonds": found["bonds"],
        "Limits that bind": [each for each in found["limits"] if each["binds"]],
        "Rounds": found["rounds"] if len(found["rounds"]) > 1 else [],
        "Volumes": found["volumes"],
        "Winners": offers("wins", "reason"),
    }
    for title, rows in sections.items():
        if rows:
            print(f"{title}\n")
            listing(Format.TABLE, list(rows[0]), rows)
            print()


def _verdict(found: dict[str, Any]) -> str:
    from camara.auction.selection import MOST_COMPARED
    from camara.core.messages import counted

    proof = found["proof"]
    lines = [
        f"{found['status'].capitalize()}: {counted(len(found['winners']), 'winner')}, with a "
        f"surplus of {found['surplus']:,} a year, of a possible {found['maximum_value']:,}.",
        f"{proof['solver']} proved it optimal, and it was checked again in exact arithmetic."
        if proof["optimal"]
        else f"It is NOT proven the best: the gap is {proof['gap']:,} ({proof['gap_percent']}%). "
        "Raise --time-limit.",
    ]
    if not (proof["optimal"] or proof["gap"]):
        lines.append("The time ran out while choices that nearly tie were being compared.")
    if proof["compared_exactly"] == MOST_COMPARED:
        lines.append(
            f"Many nearly tie. Only the solver's best {MOST_COMPARED} were compared exactly."
        )
    if found["status"] == "awaiting price cuts":
        coming = len(found["rounds"])
        lines.append(f"Add round {coming} to price_cuts or, if nobody cuts, run it with --final.")
    if unused := found["unused_rounds"]:
        lines.append(f"The cuts from round {unused[0]} on were not called for, and are not used.")
    return "\n".join(lines)
