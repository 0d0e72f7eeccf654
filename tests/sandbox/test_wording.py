"""No behaviour hangs on what a message says."""

import json
import subprocess
import sys

import pytest

# A process of its own, since some messages are worded as their modules load.
DEMO = """
import json, sys
from datetime import date
from hashlib import sha256
from pathlib import Path

from camara.core import messages

folder, scenario, wording = sys.argv[1:]
if wording == "nonsense":
    messages.english = lambda text: "zz" + sha256(text.encode()).hexdigest()[:12]

from camara.app.installation import opened
from camara.config.settings import load_settings
from camara.db.embedded import EmbeddedServer
from camara.sandbox.demo.running import run_demo

summary = run_demo(Path(folder), date(2027, 6, 1), lambda *_: None, scenario)
try:
    with opened(load_settings(Path(folder))) as here, here.database.snapshot() as tx:
        rows = tx.rows(
            "SELECT portfolio, seq, effective_on, account, commodity, amount, description "
            "FROM journal_entry JOIN posting USING (portfolio, seq) ORDER BY 1, 2, leg"
        )
finally:
    EmbeddedServer(Path(folder)).stop()
found = {
    "postings": [row[:-1] for row in rows],
    "descriptions": [row[-1] for row in rows],
    "at the bank": summary.bank_balance,
    "faults": [fault for each in summary.findings for fault in each.faults],
}
Path(folder, "found.json").write_text(json.dumps(found, default=str))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    "scenario", ["cycle", "default", "daily", "auction", "mishaps", "takeover"]
)
def test_a_demo_moves_the_same_money_with_every_message_replaced_by_nonsense(tmp_path, scenario):
    def played(wording):
        subprocess.run(
            [sys.executable, "-c", DEMO, tmp_path / wording, scenario, wording], check=True
        )
        return json.loads((tmp_path / wording / "found.json").read_text())

    plain, garbled = played("plain"), played("nonsense")
    assert all(each.startswith("zz") for each in garbled.pop("descriptions"))
    assert not any(each.startswith("zz") for each in plain.pop("descriptions"))
    assert plain["postings"]
    assert garbled == plain
