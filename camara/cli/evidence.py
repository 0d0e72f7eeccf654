"""`camara explain`, `camara replay` and `camara audit`."""

from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from camara.cli import options
from camara.cli.delivery import Output, opened, printing_to
from camara.cli.groups import group
from camara.cli.options import First, Format, FormatOption, Last, Portfolio, UserOption, days_from
from camara.cli.output import listing, note, print_json, table

if TYPE_CHECKING:
    from camara.audit.checkpoints import Witness
    from camara.audit.explaining.explain import Explanation
    from camara.audit.explaining.sections import Section

app = group("Evidence that can be checked without trusting the house.")

CheckpointOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also compare with checkpoints kept elsewhere.")
]


def explain(
    folio: Annotated[
        str,
        typer.Argument(
            parser=options.text,
            metavar="FOLIO",
            help="A FUEC, FUF or FUL, a bank line, an order or a UUID.",
        ),
    ],
    portfolio: Annotated[
        str | None, typer.Option(help="For a bank line, if there are several.")
    ] = None,
    hours: Annotated[
        bool, typer.Option("--hours", help="List every reading, price and factor.")
    ] = False,
    format: Annotated[
        Literal["table", "json", "xlsx"],
        typer.Option("--format", help="xlsx gives its lines as a workbook with live formulas."),
    ] = "table",
    output: Output = None,
) -> None:
    """Show the formula, inputs, postings, CFDI and bank line behind a folio."""
    from camara.audit.explaining import explain as explaining
    from camara.cli.access import installation, named

    with installation() as here, here.audit_snapshot() as tx:
        if format == "xlsx":
            from camara.audit.workings.lines import write_lines

            with opened(output) as file:
                write_lines(tx, here.context(), folio, None, file)
            return
        found = explaining.explain(tx, folio, portfolio and named(here, portfolio), every_row=hours)
    with printing_to(output):
        _show_explanation(found, format)


def readings(
    ful: Annotated[str, typer.Argument(parser=options.key, metavar="FUL", help="A month's line.")],
    file: Annotated[Path, typer.Argument(help="Other readings, in the form of their input table.")],
    user: options.UserOption = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Compare other readings with those that a line was settled on. Exits with 1 if any differs."""
    from camara.app.cases.billing import compare_readings
    from camara.app.files import source_at
    from camara.cli.access import perform

    found = perform(user, compare_readings, ful, source_at(file))
    columns = ("date", "hour", "settled_mwh", "your_mwh", "worth")
    listing(format, columns, found.hours, empty="No hour differs.")
    note(f"Hours compared: {found.compared:,}. Not in the file: {found.lacking:,}.")
    if found.hours:
        note(f"The difference is worth {found.worth:,}, before IVA.")
        raise typer.Exit(1)


def _show_explanation(found: "Explanation", format: str) -> None:
    if format == "json":
        print_json(asdict(found))
        return
    print(f"{found.name}, of {found.portfolio}")
    for section in found.sections:
        print(f"\n{section.title}\n")
        _show_section(section)


def replay(
    portfolio: Annotated[
        str | None, typer.Argument(metavar="[PORTFOLIO]", help="If not all.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Recompute each statement from the inputs and rules of its day, and show any difference."""
    from camara.audit import replay as replaying
    from camara.cli.access import installation, named
    from camara.registry.contracts import trust_accounts

    with installation() as here, here.audit_snapshot() as tx:
        names = [named(here, portfolio)] if portfolio else trust_accounts(tx)
        closes = [each for name in names for each in replaying.replay(tx, here.context(), name)]
    rows = [
        asdict(each) | {"difference": text} for each in closes for text in each.differences or [""]
    ]
    listing(
        format,
        ("portfolio", "period", "revision", "lines", "difference"),
        rows,
        empty="Nothing is closed.",
    )
    differences = [text for each in closes for text in each.differences]
    if differences:
        note(f"Error: {differences[0]}")
        raise typer.Exit(1)
    note(f"All {sum(each.lines for each in closes):,} lines come out as they were issued.")


@app.command()
def checkpoint() -> None:
    """Sign each journal's head, and print every checkpoint. Keep the output somewhere else."""
    from camara.app.cases import evidence as cases
    from camara.cli.access import perform_unattended

    witness = perform_unattended(cases.take_checkpoints)
    print(witness.model_dump_json(indent=1))


@app.command("rotate-key")
def rotate_key(
    lost: Annotated[
        bool, typer.Option("--lost", help="The present key cannot vouch for it.")
    ] = False,
    user: UserOption = None,
) -> None:
    """Sign with a new key from now on. Earlier checkpoints stay valid."""
    from camara.app.cases import evidence as cases
    from camara.cli.access import perform

    public_key = perform(user, cases.rotate_key, lost=lost)
    print(public_key)


@app.command()
def package(
    portfolio: Portfolio,
    file: Annotated[Path, typer.Argument(help="The zip file to write.")],
    first: First,
    last: Last,
) -> None:
    """Write a period's journal, statements, CFDIs and bank files, with a signed manifest."""
    from camara.app.signing import current_signer
    from camara.audit.package import write_package
    from camara.cli.access import installation, named
    from camara.core.files import whole_file

    days = days_from(first, last)
    with installation() as here:
        name = named(here, portfolio)
        with here.database.transaction() as tx:
            signer = current_signer(tx, here.settings)
        with here.database.snapshot() as tx, whole_file(file) as target:
            written = write_package(tx, signer, name, days, here.context(), target)
    print(f"Wrote {file}: {written.entries:,} entries and {written.files:,} files.")
    print(f"It is signed by the key {written.public_key}.")


@app.command()
def check(
    file: Annotated[Path, typer.Argument(help="An audit package.")],
    key: Annotated[
        list[str] | None, typer.Option(metavar="HEX", help="A public key that you trust.")
    ] = None,
    checkpoint: CheckpointOption = None,
) -> None:
    """Check an audit package, with no database. Exits with 1 if anything is wrong."""
    from camara.audit.package_check import check_package
    from camara.core.text import one_line

    checked = check_package(
        file, {each.strip().lower() for each in key or ()}, witness_in(checkpoint)
    )
    for fault in checked.faults:
        note(one_line(f"Error: {fault}"))
    if checked.faults:
        raise typer.Exit(1)
    found = checked.manifest
    print(one_line(f"{found.portfolio}, {found.first_day} to {found.last_day}, is whole:"))
    print(f"entries {found.first_seq} to {found.last_seq}, and {len(found.files):,} files.")
    if not (key or checkpoint):
        print(
            f"Who signed it was NOT checked. Compare its key with one you trust: {found.public_key}"
        )


@app.command()
def log(
    actor: Annotated[str | None, typer.Option(parser=options.text, metavar="NAME")] = None,
    since: Annotated[date | None, options.day_option("From this day on.")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List who did what. The log is append-only."""
    from camara.audit.action_log import told_actions
    from camara.cli.access import installation

    with installation() as here, here.audit_snapshot() as tx:
        columns = ["done_at", "actor", "action", "portfolio", "detail", "sentence"]
        if format == Format.TABLE:
            columns = ["done_at", "actor", "portfolio", "sentence"]
        listing(format, columns, told_actions(tx, actor, since, for_staff=True))


def witness_in(file: Path | None) -> "Witness | None":
    from camara.audit.checkpoints import MAX_FILE_BYTES, read_witness

    if file is None:
        return None
    with file.open("rb") as opened:
        return read_witness(str(file), opened.read(MAX_FILE_BYTES + 1))


def _show_section(section: "Section") -> None:

    first = section.rows[0]
    if "step" in first:
        for step in section.rows:
            sides = dict.fromkeys(step[name] for name in ("formula", "numbers", "value"))
            print(f"  {step['step']}" + "".join(f"\n      = {side}" for side in sides))
    elif len(section.rows) == 1:
        table(("", ""), [(name, f"{value}") for name, value in first.items() if value is not None])
    else:
        columns = [name for name in first if any(row[name] is not None for row in section.rows)]
        listing(Format.TABLE, columns, section.rows)
