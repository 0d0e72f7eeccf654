"""Checking an audit package with nothing but the file: no database, and no settings."""

import hashlib
import json
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, BinaryIO

from pydantic import BaseModel, FailFast, Field

from camara.audit.checkpoints import Key, Witness, vouched_for
from camara.audit.package import JOURNAL, MANIFEST, SIGNATURE
from camara.core.errors import MAX_LISTED_FAULTS, InputError
from camara.core.messages import say
from camara.integrations.json_size import TOO_MANY_VALUES, has_too_many_values
from camara.integrations.signatures import is_signed
from camara.integrations.zips import ZIP_ERRORS, are_plain, count_members
from camara.ledger.entries import FIRST_PREVIOUS_HASH, Entry, Posting, entry_hash

MAX_MANIFEST_BYTES = 64 * 2**20
MAX_UNZIPPED_BYTES = 32 * 2**30
MAX_FILES = 1_000_000
MAX_LINE_BYTES = 16 * 2**20
# With an exponent, a few characters could ask for a sum of a billion digits.
_AMOUNT = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?")
_STATEMENT_HASH = re.compile("XML ([0-9a-f]{64})$")


class Manifest(BaseModel):
    portfolio: str
    first_day: date = Field(alias="from")
    last_day: date = Field(alias="to")
    first_seq: int
    last_seq: int
    public_key: str
    keys: Annotated[list[Key], FailFast()]
    files: Annotated[dict[str, str], FailFast()]


@dataclass(frozen=True, slots=True)
class Checked:
    manifest: Manifest
    faults: list[str]


def check_package(path: Path, trusted: set[str], witness: Witness | None) -> Checked:
    """With no trusted key and no witness, it shows only that the package is whole."""
    trusted = trusted | {key.public_key for key in (witness.keys if witness else ())}
    with path.open("rb") as file:
        try:
            with _opened(file, path) as package:
                text = _whole(package, MANIFEST)
                if has_too_many_values(text):
                    raise InputError(f"{path}: {TOO_MANY_VALUES}")
                manifest = Manifest.model_validate_json(text)
                faults = [*_signature(package, text, manifest, trusted), *_files(package, manifest)]
                if JOURNAL in package.namelist():
                    faults += islice(_journal(package, manifest, witness), MAX_LISTED_FAULTS)
        except (*ZIP_ERRORS, KeyError) as error:
            raise InputError("{} is damaged, or is not an audit package.", path) from error
    return Checked(manifest, faults)


def _opened(file: BinaryIO, path: Path) -> zipfile.ZipFile:
    if count_members(file) > MAX_FILES:
        raise InputError("{}: a package may hold at most {:,} files", path, MAX_FILES)
    package = zipfile.ZipFile(file)
    members = package.infolist()
    if not are_plain(members) or not all(each.filename for each in members):
        raise zipfile.BadZipFile
    if (
        max(package.getinfo(name).file_size for name in (MANIFEST, SIGNATURE)) > MAX_MANIFEST_BYTES
        or sum(each.file_size for each in members) > MAX_UNZIPPED_BYTES
    ):
        raise InputError(
            "{}: a package may unzip to at most {} GiB, and its manifest to {} MiB",
            path,
            MAX_UNZIPPED_BYTES >> 30,
            MAX_MANIFEST_BYTES >> 20,
        )
    return package


def _whole(package: zipfile.ZipFile, name: str) -> bytes:
    """Given no size, `read` unpacks all that there is before it cuts it to the stated one."""
    with package.open(name) as member:
        return member.read(MAX_MANIFEST_BYTES)


def _signature(
    package: zipfile.ZipFile, text: bytes, manifest: Manifest, trusted: set[str]
) -> Iterator[str]:
    signature = _whole(package, SIGNATURE).decode(errors="replace")
    if not is_signed(text, signature, manifest.public_key):
        yield say("the manifest's signature is not valid")
    if trusted and manifest.public_key not in vouched_for(manifest.keys, trusted):
        yield say("it is signed by {}, which no trusted key vouches for", manifest.public_key)


def _files(package: zipfile.ZipFile, manifest: Manifest) -> Iterator[str]:
    expected = {JOURNAL: ""} | manifest.files
    for each in package.infolist():
        if each.filename not in (MANIFEST, SIGNATURE) and not each.is_dir():
            with package.open(each) as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
            if expected.get(each.filename) != digest:
                yield f"{each.filename} was {'altered' if each.filename in expected else 'added'}"
    yield from (f"{name} is missing" for name in sorted(expected.keys() - set(package.namelist())))


def _journal(
    package: zipfile.ZipFile, manifest: Manifest, witness: Witness | None
) -> Iterator[str]:
    """Stops at the first entry at fault."""
    points = witness.checkpoints if witness else []
    seen = {each.seq: each.hash for each in points if each.portfolio == manifest.portfolio}
    seq, files = manifest.first_seq - 1, set(manifest.files.values())
    previous = FIRST_PREVIOUS_HASH if seq == 0 else seen.get(seq)
    with package.open(JOURNAL) as lines:
        while line := lines.readline(MAX_LINE_BYTES + 1):
            seq += 1
            try:
                entry, previous = _linked(_row(line), manifest.portfolio, seq, previous)
            except (ValueError, TypeError, KeyError, RecursionError) as error:
                yield say("entry {}: {!t}", seq, error)
                return
            if seen.get(seq, previous) != previous:
                yield f"entry {seq}: it is not the one that a checkpoint saw"
                return
            cited = _STATEMENT_HASH.search(entry.description)
            if (
                cited
                and cited[1] not in files
                and manifest.first_day <= entry.effective_on <= manifest.last_day
            ):
                yield f"entry {seq}: the statement that it cites is not in the package"
    if seq != manifest.last_seq:
        yield say("the journal ends at entry {}, not {}", seq, manifest.last_seq)


def _row(line: bytes) -> Any:
    if len(line) > MAX_LINE_BYTES:
        raise ValueError(f"its line has more than {MAX_LINE_BYTES >> 20} MiB")
    return json.loads(line)


def _amount(text: str) -> Decimal:
    if not _AMOUNT.fullmatch(text):
        raise ValueError("it has an amount that is not a plain number")
    return Decimal(text)


def _linked(
    row: dict[str, Any], portfolio: str, seq: int, previous: str | None
) -> tuple[Entry, str]:
    """The entry and its hash. Making it is what shows that it balances."""
    postings = tuple(
        Posting(account, _amount(amount), unit) for account, unit, amount in row["postings"]
    )
    day = date.fromisoformat(row["effective_on"])
    key, cause, description = texts = row["idempotency_key"], row["cause"], row["description"]
    if not all(isinstance(each, str) for each in texts):
        raise ValueError("its key, cause or description is not text")
    entry = Entry(key, day, cause, description, postings)
    digest = entry_hash(
        previous or row["previous_hash"], portfolio, seq, row["recorded_at"], row["actor"], entry
    )
    if digest != row["hash"] or row["seq"] != seq:
        raise ValueError("it does not match its hash, or its place in the chain")
    return entry, digest
