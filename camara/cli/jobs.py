"""`camara serve` and `camara jobs`."""

from typing import TYPE_CHECKING, Annotated

import typer

from camara.cli.groups import group
from camara.cli.options import Format, FormatOption
from camara.cli.output import listing

if TYPE_CHECKING:
    from camara.jobs.scheduler import Line

app = group("Scheduled work: how each job last went, why any failed, and what comes next.")

_COLUMNS = ("job", "subject", "period", "state", "note")


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="With 0, any that is free.")] = 8000,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    jobs: Annotated[bool, typer.Option(help="Whether this process runs the scheduler.")] = True,
) -> None:
    """Serve the portal and the API, and run the scheduler. Any number may share one database."""
    from camara.cli.access import installation
    from camara.config.logs import configure_logs
    from camara.web import service

    def tick() -> None:
        _run_due(retry_now=False)

    configure_logs("info")
    with installation() as here:
        service.serve(service.service(here, tick if jobs else None), host, port)


@app.callback(invoke_without_command=True, no_args_is_help=False)
def show(typed: typer.Context, format: FormatOption = Format.TABLE) -> None:
    from camara.cli.access import installation
    from camara.jobs.scheduler import overview

    if typed.invoked_subcommand is None:
        with installation() as here:
            listing(format, _COLUMNS, overview(here))


@app.command()
def run(format: FormatOption = Format.TABLE) -> None:
    """Do what is due or has failed, once, as from cron. Exits with 1 if a job fails."""

    lines = _run_due(retry_now=True)
    listing(format, _COLUMNS, lines, empty="Nothing is due.")
    if any(line.state == "failed" for line in lines):
        raise typer.Exit(1)


@app.command()
def history(
    last: Annotated[int, typer.Option(min=1, max=10**6, help="How many.")] = 50,
    format: FormatOption = Format.TABLE,
) -> None:
    """List what ran, oldest first."""
    from camara.app import job_runs
    from camara.cli.access import installation

    with installation() as here, here.database.snapshot() as tx:
        listing(
            format,
            ("ran_at", "attempts", *_COLUMNS),
            job_runs.history(tx, last),
            empty="Nothing has run.",
        )


def _run_due(*, retry_now: bool) -> list["Line"]:
    """Each pass opens the installation anew, to find changed settings or a restarted server."""
    from camara.cli.access import perform_unattended
    from camara.jobs.scheduler import run_jobs

    return perform_unattended(run_jobs, retry_now=retry_now)
