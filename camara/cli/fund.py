"""`camara fund`."""

from dataclasses import asdict, fields

from camara.cli import risk
from camara.cli.collateral import Amount, Line, assign
from camara.cli.groups import group
from camara.cli.options import Format, FormatOption, Party, PartyOption, Reason, UserOption
from camara.cli.output import listing
from camara.folios import MARKET

app = group("The daily market's working-capital fund, defaults and bad debts.")


@app.command()
def status(format: FormatOption = Format.TABLE) -> None:
    """Show what the fund has, what it has advanced, and what is not covered."""
    from camara.cli.access import reading
    from camara.rulebooks.daily import fund

    with reading(MARKET) as request:
        found = asdict(fund.fund(request.tx, request.context))
    listing(format, list(found), [found])


@app.command()
def standing(party: PartyOption = None, format: FormatOption = Format.TABLE) -> None:
    """List each participant's guarantee, its defaults, and the measures that they have brought."""
    from camara.cli.access import reading
    from camara.registry.parties import check_known
    from camara.rulebooks.daily import fund

    with reading(MARKET) as request:
        check_known(request.tx, party)
        columns = [each.name for each in fields(fund.Participant)]
        rows = fund.standing(request.tx, request.context, party)
        listing(format, columns, rows, empty="No participant has an account yet.")


@app.command()
def deposit(line: Line, user: UserOption = None) -> None:
    """Put a waiting bank line in the fund. One with the concept FONDO goes there by itself."""
    from camara.risk.defaults.fund import into_the_fund

    assign(user, MARKET, line, into_the_fund)


@app.command()
def withdraw(line: Line, amount: Amount, reason: Reason, user: UserOption = None) -> None:
    """Ask to give back what a bank line put in the fund, to its sender. Someone else approves."""
    from camara.app.cases.risk import request_fund_withdrawal
    from camara.cli.access import perform
    from camara.cli.approvals import show_request

    show_request(perform(user, request_fund_withdrawal, line, amount, reason))


@app.command()
def restrictions(format: FormatOption = Format.TABLE) -> None:
    """List the measures that the market's own systems must apply."""
    from camara.cli.access import reading
    from camara.rulebooks.daily import fund

    with reading(MARKET) as request:
        rows = fund.restrictions(request.tx, request.context)
        listing(format, [n.name for n in fields(fund.Restriction)], rows, empty="None is in force.")


@app.command()
def draw(party: Party, user: UserOption = None) -> None:
    """Ask to cover a default from its guarantee, and then the fund. Someone else approves."""
    risk.draw(MARKET, _number_of(party), user=user)


@app.command("bad-debt")
def bad_debt(party: Party, reason: Reason, user: UserOption = None) -> None:
    """Ask to write off a debt and charge it to the purchases of energy. Someone else approves."""
    risk.write_off(MARKET, _number_of(party), reason, user)


@app.command("bad-debts")
def bad_debts(format: FormatOption = Format.TABLE) -> None:
    """List the bad debts, with the price of each and what is still to be charged."""
    from camara.cli.access import reading
    from camara.rulebooks.daily import fund
    from camara.rulebooks.daily.bad_debt import bad_debts as declared

    with reading(MARKET) as request:
        rows = declared(request.tx)
    listing(format, fund.DEBT_COLUMNS.split(), rows, empty="No bad debts.")


def _number_of(party: str) -> int:
    from camara.cli.access import reading
    from camara.rulebooks.daily.participants import number_of

    with reading(MARKET) as request:
        return number_of(request.tx, party)
