"""The books of the Auction Manual's partly operating plant (4.5.8), stored by 0.1.0.

They were made by running this module on that version. January is the Manual's own month, and was
paid, but G002's payment came back as its account is cancelled. In February the plant delivered so
little that its net could not cover the hold. The house has not stamped February's invoices.
"""

import os
import tempfile
from contextlib import chdir
from pathlib import Path

from camara.sandbox.bank import Bank
from tests.releases.store import FOLDER, keep, succeeds
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.world import PASSWORD, camara

_PLANT = {"source": "intermittent", "capacity_mw": 1, "energy_mwh": 20_000, "cels": 19_000}


def tables():
    working = "portfolio,contract,date,operating_mw,operating_mwh,operating_cels"
    meter = book.meter("2020-01-01", "2020-04-30", 0)
    for day, mwh in (("2020-01-15", "833.333"), ("2020-02-15", "100")):
        meter = meter.replace(f"{day},12,0,", f"{day},12,{mwh},")
    plant = book.seller(**_PLANT, annual_price=30_000_000)
    return book.tables(
        seller_contracts=book.table(plant, book.second_seller()),
        partial_operation=f"{working}\n{PORTFOLIO},1,2020-01-01,0.5,10000,10000",
        cel_transfers=f"portfolio,contract,date,cels,reference\n{PORTFOLIO},1,2020-01-31,833,A",
        meter=meter,
        prices=book.prices("2020-01-01", "2020-04-30", 500),
        hourly_factors=book.factors(),
    )


def store():
    home = {"CAMARA_HOME": "home", "CAMARA_PASSWORD": PASSWORD, "CAMARA_NEW_PASSWORD": PASSWORD}

    def on(day, *commands):
        for command in commands:
            succeeds(*command.replace(" P ", f" {PORTFOLIO} ").split(), **home, CAMARA_TODAY=day)

    Path("inputs").mkdir()
    for name, text in tables().items():
        Path("inputs", f"{name}.csv").write_text(text, encoding="utf-8")
    users = (f"users add {name} --role treasury" for name in ("planner", "approver"))
    try:
        on("2020-02-10", "init --sandbox", *users, "import inputs", "settle P --through 2020-01")
        on("2020-02-10", "cfdi stamp", "sandbox invoice P ", "sandbox deposit P CDEC 1000")
        on("2020-02-17", "sandbox pay P ")
        on("2020-02-24", "pay plan P --user planner", "pay approve P 1 --user approver")
        on("2020-02-24", "pay send P 1 --user planner")
        bank = Bank(Path("home/sandbox/bank"))
        bank.return_payment(bank.payments()[-1].end_to_end_id, "03")
        on("2020-03-06", "bank sync", "settle P --through 2020-02")
        keep(FOLDER / "0.1.0" / "partial", PORTFOLIO, "home")
    finally:
        camara("db", "stop", **home)


if __name__ == "__main__":
    os.environ["LOGNAME"] = "camara"
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        store()
