"""`camara inspect` and `camara import`."""

from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from camara.cli import options
from camara.cli.options import Format, FormatOption
from camara.cli.output import listing, note, print_json

_ROWS_SHOWN = 20


def inspect(
    file: Annotated[
        Path, typer.Argument(help="An input table, a bank's file, a CFDI or a daily statement.")
    ],
    format: FormatOption = Format.TABLE,
) -> None:
    """Say what a file holds, storing nothing and needing no database."""
    from camara.app import inspecting
    from camara.app.files import source_at
    from camara.config.settings import load_settings

    found = inspecting.inspect(source_at(file), load_settings())
    if format == Format.JSON:
        print_json(found)
        return
    for part in found.get("tables", [found]):
        _SHOWERS.get(part["kind"], _show_table)(part, format)


def import_(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    again: Annotated[
        bool,
        typer.Option(
            "--again",
            help="Reload files seen before, over any later corrections. It also lets a fee rate "
            "with no date correct every closed month.",
        ),
    ] = False,
    user: options.ControlledUser = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Load tables, bank files and CFDIs, recognised by their content. All or nothing."""
    from camara.app.cases import inputs as cases
    from camara.app.files import find_files
    from camara.cli.access import importer, installation

    found = find_files(paths)
    with installation() as here:
        caller = importer(here, user, cases.import_files)
        imported = cases.import_files(caller, found.sources, again=again)
    if imported.tables or format != Format.TABLE:
        listing(format, ("file", "table", "rows", "added", "changed"), imported.tables)
    for file in imported.bank_files:
        note(f"{file.name}: {file.note}")
    for records in imported.sat_records:
        note(f"{records.name}: {records.note}. See `camara accounting findings`.")
    for name in imported.cfdis:
        note(f"{name}: accepted")
    for portfolio, doubt in imported.doubts:
        note(f"Loaded, but doubtful. {doubt.problem} See `camara doubts list {portfolio}`.")
    for text in replace(imported, unread=[*found.passed_over, *imported.unread]).notes:
        note(text)
    if repeated := [each for each in imported.tables if each.loaded_before]:
        names = repeated[0].file + (f" and {len(repeated) - 1} more" if len(repeated) > 1 else "")
        note(f"Already loaded, so left alone: {names}. To undo later corrections, add --again.")
    if any(each.state == "quarantined" for each in imported.bank_files):
        note("Such a file is kept waiting, and stops payments. `camara bank files` lists it.")
        raise typer.Exit(1)


def templates(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")],
    format: Annotated[Literal["xlsx", "csv"], typer.Option("--format")] = "xlsx",
    auction: Annotated[bool, typer.Option("--auction", help="Those of an auction.")] = False,
    takeover: Annotated[bool, typer.Option("--takeover", help="Those of a takeover.")] = False,
) -> None:
    """Write each input table empty, to be filled in. A file that is there already is kept."""
    from camara.integrations.tables import AUCTION_SPECS, SPECS, TAKEOVER_SPECS, write_template

    folder.mkdir(parents=True, exist_ok=True)
    for spec in (*AUCTION_SPECS * auction, *TAKEOVER_SPECS * takeover) or SPECS:
        path = folder / f"{spec.name}.{format}"
        if path.exists():
            print(f"Kept {path}")
        else:
            path.write_bytes(write_template(spec, format))
            print(f"Wrote {path}")


def _show_table(found: dict[str, Any], format: Format) -> None:
    from camara.core.messages import counted

    rows = found["rows"]
    if format == Format.TABLE:
        print(f"The table {found['kind']}, with {counted(found['count'], 'row')}.")
        rows = islice(rows, _ROWS_SHOWN)
    if first := next(rows, None):
        listing(format, list(first), chain([first], rows))
    if format == Format.TABLE and found["count"] > _ROWS_SHOWN:
        print("… and the rest, with --format csv or json.")


def _show_statements(found: dict[str, Any], format: Format) -> None:
    from camara.core.text import one_line

    columns = ("date", "amount", "text")
    if format == Format.CSV:
        listing(
            format, columns, (entry for each in found["statements"] for entry in each["entries"])
        )
        return
    for each in found["statements"]:
        print(one_line(f"Bank statement {each['id']} of {each['account']}, in {each['currency']}."))
        if each["balanced"] is not None:
            verdict = "which its lines give" if each["balanced"] else "which its lines do NOT give"
            print(
                f"It opens at {each['opening']:,f} and closes at {each['closing']:,f}, {verdict}."
            )
        listing(format, columns, each["entries"], empty="It has no lines.")


def _show_statuses(found: dict[str, Any], format: Format) -> None:

    listing(format, ("level", "id", "code", "outcome", "reason"), found["statuses"])


def _show_cfdi(found: dict[str, Any], format: Format) -> None:

    listing(format, list(found), [found])


def _show_daily_statement(found: dict[str, Any], format: Format) -> None:
    from camara.core.messages import counted
    from camara.core.text import one_line

    columns = ("fuf", "due", "amount", "iva", "total")
    problems = [f"Discrepancy: {each}" for each in found["discrepancies"]]
    problems += [f"Remark: {each}" for each in found["remarks"]]
    if format == Format.CSV:
        listing(format, columns, found["documents"])
        for problem in problems:
            note(problem)
        return
    name = "Estimated daily statement" if found["estimated"] else "Daily statement"
    days = f"for {found['operating_day']}, issued on {found['issued']}"
    print(one_line(f"{name} {found['fuecd']}, {days}."))
    billed = [each for each in found["documents"] if each["amount"] or each["iva"]]
    listing(format, columns, billed, empty="It bills nothing.")
    if billed:
        print("The participant pays the negative amounts, and is paid the positive ones.")
    if left_out := len(found["documents"]) - len(billed):
        print(f"Not shown: {counted(left_out, 'document')} with nothing to pay.")
    if not found["discrepancies"]:
        print("No discrepancy in its folios, IVA, totals, differences or due dates.")
    for problem in problems:
        print(problem)


_SHOWERS = {
    "daily-statement": _show_daily_statement,
    "cfdi": _show_cfdi,
    "bank-statement": _show_statements,
    "payment-status": _show_statuses,
}
