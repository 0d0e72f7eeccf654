"""`camara doctor`."""

from dataclasses import fields

import typer

from camara.cli.options import Format, FormatOption
from camara.cli.output import listing, note


def doctor(format: FormatOption = Format.TABLE) -> None:
    """Try every connection, key and control. It moves no money. Exits with 1 if anything fails."""
    from camara.app.doctor import examine
    from camara.app.doctor.findings import Finding, Outcome
    from camara.cli.access import simulator
    from camara.config.settings import load_settings
    from camara.core.text import one_line

    found = list(examine(load_settings(), simulator))
    if format == Format.TABLE:
        for each in found:
            print(f"{each.result:<10}", one_line(f"{each.check}: {each.finding} {each.advice}"))
    else:
        listing(format, [each.name for each in fields(Finding)], found)
    counts = {result: sum(each.result == result for each in found) for result in Outcome}
    note(", ".join(f"{result}: {count}" for result, count in counts.items() if count).capitalize())
    if counts[Outcome.FAILED]:
        raise typer.Exit(1)
