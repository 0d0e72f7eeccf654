"""What each released version stored must open, whole, in this one. Its files are never remade."""

import csv
import gzip
import json
import shutil

import pytest

from tests.releases.store import FOLDER, seen, succeeds

STORED = sorted(path.parent for path in FOLDER.glob("*/*/backup.dump"))
assert STORED


@pytest.mark.parametrize("stored", STORED, ids=lambda each: f"{each.parent.name}-{each.name}")
def test_a_released_demo_restores_upgrades_verifies_and_reads_the_same(stored, empty_url, tmp_path):
    (home := tmp_path / "home").mkdir()
    shutil.copy(stored / "camara.toml", home)
    environment = {"CAMARA_HOME": home, "CAMARA_DATABASE_URL": empty_url}
    for command in (
        ("db", "restore", stored / "backup.dump"),
        ("db", "upgrade"),
        ("verify",),
        ("replay",),
    ):
        succeeds(*command, **environment)

    then = json.loads(gzip.decompress((stored / "seen.json.gz").read_bytes()))
    now = seen(then["portfolio"], **environment)
    for name, text in then["listings"].items():
        # A later version may add columns.
        old, new = (list(csv.DictReader(each.splitlines())) for each in (text, now[name]))
        assert [{column: row[column] for column in old[0]} for row in new] == old, name
