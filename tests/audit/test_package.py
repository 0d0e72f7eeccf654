import json
import zipfile
from hashlib import sha256

import pytest

from camara.integrations.signatures import Signer
from tests.support.little_book import PORTFOLIO
from tests.support.world import camara

FEBRUARY = ("--from", "2020-02-01", "--to", "2020-02-29")
STATEMENT = "statements/0202002G001117001-1.xml"


@pytest.fixture
def files(paid, world, tmp_path):
    (tmp_path / "kept.json").write_text(world.ok("audit", "checkpoint"))
    world.ok("audit", "rotate-key")
    world.ok("audit", "package", PORTFOLIO, tmp_path / "package.zip", *FEBRUARY)
    with zipfile.ZipFile(tmp_path / "package.zip") as package:
        return {name: package.read(name) for name in package.namelist()}


def check(folder, files, *options):
    """Offline: its home has neither settings nor a database."""
    with zipfile.ZipFile(folder / "copy.zip", "w") as package:
        for name, content in files.items():
            package.writestr(name, content)
    return camara("audit", "check", folder / "copy.zip", *options, CAMARA_HOME=folder / "nowhere")


def signed_anew(files):
    forger, manifest = Signer.new(), json.loads(files["manifest.json"])
    manifest["public_key"] = forger.public_key
    manifest["files"] = {name: sha256(files[name]).hexdigest() for name in manifest["files"]}
    text = json.dumps(manifest).encode()
    return files | {"manifest.json": text, "manifest.sig": forger.sign(text)}


def test_a_package_holds_the_periods_evidence_and_is_checked_offline(files, tmp_path):
    kinds = [(name.partition("/")[0], name.rpartition(".")[2]) for name in files if "/" in name]
    counts = [
        kinds.count(each)
        for each in (("statements", "xml"), ("statements", "pdf"), ("cfdi", "xml"), ("bank", "xml"))
    ]
    assert counts == [4, 4, 6, 4]
    assert "Who signed it was NOT checked" in check(tmp_path, files).out
    trusted = check(tmp_path, files, "--checkpoint", tmp_path / "kept.json")
    assert (trusted.status, "NOT" in trusted.out, (tmp_path / "nowhere").exists()) == (
        0,
        False,
        False,
    )


def test_any_change_to_a_package_is_named(files, tmp_path):
    cooked = files | {"journal.jsonl": files["journal.jsonl"].replace(b"580000", b"580001")}
    shorter = files | {"journal.jsonl": b"".join(files["journal.jsonl"].splitlines(True)[:5])}
    altered = files | {STATEMENT: files[STATEMENT] + b" "}
    for message, changed in {
        f"{STATEMENT} was altered": altered,
        f"{STATEMENT} is missing": {
            name: each for name, each in files.items() if name != STATEMENT
        },
        "extra.txt was added": files | {"extra.txt": b""},
        "signature is not valid": files | {"manifest.json": files["manifest.json"] + b" "},
        "no trusted key vouches for": signed_anew(files),
        "entry 2: ": signed_anew(cooked),
        "the journal ends at entry 5": signed_anew(shorter),
        "entry 1: the statement that it cites is not in the package": signed_anew(altered),
        "is not an audit package": {"other.txt": b""},
    }.items():
        result = check(tmp_path, changed, "--checkpoint", tmp_path / "kept.json")
        assert (result.status, message in result.err) == (1, True), message


def test_no_package_is_written_of_nothing_or_of_altered_books(paid, world, tmp_path):
    target = tmp_path / "package.zip"
    assert "has no entry from" in world.refused(
        "audit", "package", PORTFOLIO, target, "--from", "2019-01-01", "--to", "2019-12-31"
    )
    world.tamper("UPDATE archived_file SET content = content || ' '")
    assert "was altered" in world.refused("audit", "package", PORTFOLIO, target, *FEBRUARY)
    assert list(tmp_path.glob("*.zip")) + list(tmp_path.glob(".camara*")) == []
