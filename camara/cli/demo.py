"""`camara demo`."""

import shlex
import shutil
import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from camara.sandbox.demo.stage import Summary


def demo(
    scenario: Annotated[
        Literal["cycle", "default", "daily", "auction", "mishaps", "takeover"],
        typer.Option(help="What to show."),
    ] = "cycle",
) -> None:
    """Take a generated portfolio through the whole cycle, in a sandbox of its own."""
    from rich.console import Console

    from camara.config.settings import default_home
    from camara.core.calendar import mexico_city_now
    from camara.sandbox.demo.running import run_demo

    console = Console(stderr=True, highlight=False, markup=False, soft_wrap=True)

    def report(day: date, text: str) -> None:
        console.print(f"{day}  {text}")

    console.print("Starting a sandbox with its own PostgreSQL and a simulated bank and PAC.\n")
    with console.status("Working"):
        summary = run_demo(default_home() / "demo", mexico_city_now().date(), report, scenario)
    _show_results(summary)
    _show_next_steps(summary)
    if any(each.faults for each in summary.findings):
        raise typer.Exit(1)


def _show_results(summary: "Summary") -> None:
    from camara.cli.audit import neutrality
    from camara.cli.output import table
    from camara.core.money import total

    found = summary.position
    print(f"\n{found.portfolio} through {found.closed_through}. Products delivered are positive.\n")
    rows = [(p.party, p.name, p.paid_in, p.paid_out, p.mwh, p.cels) for p in found.parties]
    sums = [
        sum(getattr(p, name) for p in found.parties)
        for name in ("paid_in", "paid_out", "mwh", "cels")
    ]
    table(("party", "name", "paid in", "paid out", "MWh", "CELs"), rows, ("", "Total", *sums))
    still_open = total(p.owes + p.is_owed + p.held + p.in_transit for p in found.parties)
    print(f"\n{neutrality(found)}")
    print(f"Still open: ${still_open:,}. The operator's fees and funds: ${found.cash.operator:,}.")
    if held := found.cash.collateral + found.cash.reserve:
        print(f"Cash collateral and the fund: ${held:,}. What was drawn is not in `paid in`.")
    print(f"The ledger's cash: ${found.cash.bank:,}. The bank's own: ${summary.bank_balance:,}.")
    faults = [fault for each in summary.findings for fault in each.faults]
    print("\n".join(faults) or f"Verified: all {len(summary.findings)} checks pass.")


def _show_next_steps(summary: "Summary") -> None:
    home, commands = summary.home, "\n".join(f"  camara {each}" for each in summary.commands)
    logins = "\n".join(
        f"  {each.name:<9} {each.password}  {each.role} {each.party or ''}".rstrip()
        for each in summary.people
    )
    program = Path(sys.argv[0]).absolute()
    on_path = shutil.which("camara") or program.name != "camara"
    path = "" if on_path else f' PATH={shlex.quote(str(program.parent))}:"$PATH"'
    print(f"""
The files are in {home}
  inputs/        the generated tables
  statements/    the statements issued, as PDF and XML
  cfdi/          the invoices and payment complements, both ways
  sandbox/bank/  the simulated bank, with the files that it wrote

Try next:
  export CAMARA_HOME={shlex.quote(str(home))}{path}
{commands}
  camara db stop

To open the portal, run `camara serve --no-jobs` after that export, and go to http://127.0.0.1:8000
{logins}
Treasury is also asked for an authenticator's code: `camara sandbox code planner` prints it.""")
