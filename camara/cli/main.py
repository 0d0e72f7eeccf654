"""The `camara` command. Its exit status is 0 done, 1 refused or a check failed, 2 wrong usage."""

import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Annotated

import typer

from camara import __version__
from camara.cli import (
    approvals,
    auction,
    audit,
    bank,
    billing,
    cfdi,
    collateral,
    contract,
    credit,
    database,
    demo,
    disputes,
    evidence,
    fetch,
    fund,
    inputs,
    jobs,
    market,
    overview,
    pay,
    plants,
    reports,
    risk,
    sandbox,
    users,
)
from camara.cli.options import group
from camara.core.errors import CamaraError

app = group(
    "Ledger and settlement for the clearing house of Mexico's long-term electricity auctions."
)

app.command()(demo.demo)
app.command()(database.init)
app.command()(overview.today)
app.command()(overview.search)
app.command()(overview.contracts)
app.command()(inputs.inspect)
app.command("import")(inputs.import_)
app.command()(inputs.templates)
app.add_typer(fetch.app, name="fetch")
app.command()(billing.ready)
app.command()(billing.settle)
app.command()(billing.lines)
app.command()(billing.statements)
app.command()(billing.reissue)
app.command()(plants.advance)
app.command()(plants.obligations)
app.command()(plants.schedules)
app.command()(audit.position)
app.command()(audit.verify)
app.command()(evidence.explain)
app.command()(evidence.replay)
app.add_typer(evidence.app, name="audit")
app.add_typer(reports.app, name="report")
app.command()(reports.journal)
app.command()(reports.export)
app.command()(cfdi.notices)
app.add_typer(cfdi.app, name="cfdi")
app.add_typer(pay.app, name="pay")
app.add_typer(bank.app, name="bank")
app.add_typer(approvals.accounts, name="accounts")
app.add_typer(approvals.approvals, name="approvals")
app.add_typer(auction.app, name="auction")
app.add_typer(market.app, name="market")
app.add_typer(collateral.app, name="collateral")
app.add_typer(credit.app, name="credit")
app.add_typer(risk.app, name="risk")
app.add_typer(fund.app, name="fund")
app.add_typer(contract.app, name="contract")
app.add_typer(disputes.app, name="dispute")
app.command()(jobs.serve)
app.add_typer(jobs.app, name="jobs", no_args_is_help=False)
app.add_typer(users.app, name="users")
app.add_typer(users.tokens, name="tokens")
app.add_typer(sandbox.app, name="sandbox")
app.add_typer(database.app, name="db")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"camara {__version__}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    from camara.config.logs import configure_logs

    configure_logs()


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            # Files made by redirection must not depend on the locale.
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        _command()(arguments, prog_name="camara")
    except CamaraError as error:
        _fail(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


@cache
def _command() -> Callable[..., object]:
    return typer.main.get_command(app)


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(1)
