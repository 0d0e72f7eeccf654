import json
import zipfile

import pytest

from camara.audit.package import JOURNAL
from camara.audit.package_check import check_package
from camara.core.errors import InputError
from tests.fuzz.mutator import zipped
from tests.fuzz.seeds import package_parts

PARTS = package_parts()
WHOLE = zipped(PARTS)


def faults(folder, data):
    (folder / "package.zip").write_bytes(data)
    return check_package(folder / "package.zip", set(), None).faults


@pytest.mark.parametrize(
    "data",
    [
        WHOLE[:40] + WHOLE[-len(WHOLE) // 2 :],
        zipped(PARTS | {"": b""}),
        zipped(PARTS | {"ñ": b""}).replace("ñ".encode(), b"\xff\xff"),
        zipped(PARTS, zipfile.ZIP_BZIP2),
    ],
    ids=["offset before the start", "no name", "name not in UTF-8", "unbounded method"],
)
def test_a_damaged_archive_is_refused(tmp_path, data):
    with pytest.raises(InputError, match="is damaged"):
        faults(tmp_path, data)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"postings": [["a", "MXN", "1"], ["b", "MXN", "1e-999999999"]]}, "not a plain number"),
        ({"idempotency_key": 1, "cause": 2, "description": 3}, "is not text"),
    ],
)
def test_an_entry_of_the_wrong_form_is_named(tmp_path, changes, cause):
    row = json.loads(PARTS[JOURNAL].splitlines()[0]) | changes
    last = faults(tmp_path, zipped(PARTS | {JOURNAL: json.dumps(row)}))[-1]
    assert last.startswith("entry 1: ")
    assert cause in last
