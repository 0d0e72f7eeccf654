"""Books that 0.1.0 left doubled, stored by running this module on that version.

The bank told 17 February again under the next number, with the receipts in another order. Both
copies became refunds. An empty statement dated 2030 was booked too.
"""

import os
import tempfile
from contextlib import chdir
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from tests.releases.store import FOLDER, keep, succeeds
from tests.support import little_book as book
from tests.support.little_book import PORTFOLIO
from tests.support.tellings import Line, telling
from tests.support.treasury import C001, S001
from tests.support.world import PASSWORD, camara

_DAY = date(2020, 2, 17)
_LINES = Line(_DAY, Decimal(1_305_000), S001, "REF1"), Line(_DAY, Decimal(439_350), C001, "REF2")


def store():
    home = {"CAMARA_HOME": "home", "CAMARA_PASSWORD": PASSWORD, "CAMARA_NEW_PASSWORD": PASSWORD}

    def run(*commands):
        for command in commands:
            succeeds(*command.replace(" P ", f" {PORTFOLIO} ").split(), **home, CAMARA_TODAY=_DAY)

    Path("inputs").mkdir()
    for name, text in book.tables().items():
        Path("inputs", f"{name}.csv").write_text(text, encoding="utf-8")
    first = telling("FIRST", 0, *_LINES, number=1)
    again = replace(first, name="AGAIN", lines=_LINES[::-1], number=2)
    future = telling("FUTURE", first.closing, on=date(2030, 1, 2))
    for each in (first, again, future):
        Path(f"{each.name}.xml").write_text(each.camt(), encoding="utf-8")
    try:
        run("init --sandbox", *(f"users add {n} --role treasury" for n in ("planner", "approver")))
        run("import inputs", "settle P --through 2020-01 --backdate", "sandbox invoice P ")
        run("import FIRST.xml", "import AGAIN.xml", "import FUTURE.xml")
        keep(FOLDER / "doubled-by-0.1.0", PORTFOLIO, "home")
    finally:
        camara("db", "stop", **home)


if __name__ == "__main__":
    os.environ["LOGNAME"] = "camara"
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        store()
