"""Checking an audit package with nothing but the file: no database, and no settings."""

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from camara.audit.checkpoints import Key, Witness, vouched_for
from camara.audit.package import JOURNAL, MANIFEST, SIGNATURE
from camara.core.errors import InputError
from camara.integrations.signatures import is_signed
from camara.ledger.entries import FIRST_PREVIOUS_HASH, Entry, Posting, entry_hash

MAX_MANIFEST_BYTES = 64 * 2**20
MAX_UNZIPPED_BYTES = 32 * 2**30
_MAX_LINE_BYTES = 16 * 2**20
_STATEMENT_HASH = re.compile("XML ([0-9a-f]{64})$")


class Manifest(BaseModel):
    portfolio: str
    first_day: date = Field(alias="from")
    last_day: date = Field(alias="to")
    first_seq: int
    last_seq: int
    public_key: str
    keys: list[Key]
    files: dict[str, str]


@dataclass(frozen=True, slots=True)
class Checked:
    manifest: Manifest
    faults: list[str]


def check_package(path: Path, trusted: set[str], witness: Witness | None) -> Checked:
    """With no trusted key and no witness, it shows only that the package is whole."""
    try:
        with zipfile.ZipFile(path) as package:
            sizes = {each.filename: each.file_size for each in package.infolist()}
            if (
                max(sizes[MANIFEST], sizes[SIGNATURE]) > MAX_MANIFEST_BYTES
                or sum(sizes.values()) > MAX_UNZIPPED_BYTES
            ):
                raise InputError(f"{path} unzips to more than a package may.")
            text = package.read(MANIFEST)
            manifest = Manifest.model_validate_json(text)
            trusted = trusted | {key.public_key for key in (witness.keys if witness else ())}
            faults = [*_signature(package, text, manifest, trusted), *_files(package, manifest)]
            if JOURNAL in sizes:
                faults += _journal(package, manifest, witness)
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValidationError,
        RuntimeError,
        EOFError,
    ) as error:
        raise InputError(f"{path} is damaged, or is not an audit package.") from error
    return Checked(manifest, faults)


def _signature(
    package: zipfile.ZipFile, text: bytes, manifest: Manifest, trusted: set[str]
) -> Iterator[str]:
    if not is_signed(text, package.read(SIGNATURE).decode(errors="replace"), manifest.public_key):
        yield "the manifest's signature is not valid"
    if trusted and manifest.public_key not in vouched_for(manifest.keys, trusted):
        yield f"it is signed by {manifest.public_key}, which no trusted key vouches for"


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
        while line := lines.readline(_MAX_LINE_BYTES):
            seq += 1
            try:
                entry, previous = _linked(json.loads(line), manifest.portfolio, seq, previous)
            except (ValueError, TypeError, KeyError, ArithmeticError) as error:
                yield f"entry {seq}: {error}"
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
        yield f"the journal ends at entry {seq}, not {manifest.last_seq}"


def _linked(
    row: dict[str, Any], portfolio: str, seq: int, previous: str | None
) -> tuple[Entry, str]:
    """The entry and its hash. Making it is what shows that it balances."""
    postings = tuple(
        Posting(account, Decimal(amount), unit) for account, unit, amount in row["postings"]
    )
    day = date.fromisoformat(row["effective_on"])
    entry = Entry(row["idempotency_key"], day, row["cause"], row["description"], postings)
    digest = entry_hash(
        previous or row["previous_hash"], portfolio, seq, row["recorded_at"], row["actor"], entry
    )
    if digest != row["hash"] or row["seq"] != seq:
        raise ValueError("it does not match its hash, or its place in the chain")
    return entry, digest
