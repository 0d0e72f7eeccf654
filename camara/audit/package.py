"""A period's evidence in one signed zip file. docs/auditing.md gives its layout."""

import json
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import BinaryIO

from camara import archive
from camara.audit.checkpoints import stored_keys
from camara.context import Context
from camara.core.calendar import DAY, Span
from camara.core.errors import RefusedError
from camara.core.money import plain
from camara.db.database import Tx
from camara.integrations.signatures import Signer
from camara.ledger.chain import first_break
from camara.ledger.entries import hashed_time
from camara.ledger.kinds import Kind
from camara.rulebooks import rulebook_of

MANIFEST, SIGNATURE, JOURNAL = "manifest.json", "manifest.sig", "journal.jsonl"

# Each gives a name and the hash of an archived file.
_FILES = f"""
SELECT 'statements/' || fuec || '-' || close || '.xml', xml FROM issued_statement
WHERE portfolio = :portfolio AND issued_on BETWEEN :first AND :last
UNION
SELECT 'cfdi/' || folio || '_' || uuid || '.' || kind, file
FROM cfdi_issued c JOIN journal_entry e ON e.portfolio = c.portfolio
    AND idempotency_key = coalesce(entry_key, {Kind.DOCUMENT.key_sql("folio", "close")}),
    LATERAL (VALUES ('xml', xml), ('pdf', pdf), ('cancellation.xml', receipt)) f (kind, file)
WHERE c.portfolio = :portfolio AND file IS NOT NULL AND effective_on BETWEEN :first AND :last
UNION
SELECT CASE WHEN accepted THEN 'cfdi/' || coalesce(fuf, 'P' || r.party) || '_' || uuid
       ELSE 'cfdi/rejected-' || number END || '.' || kind, file
FROM cfdi_received r LEFT JOIN closed_period USING (portfolio, close),
    LATERAL (VALUES ('xml', xml), ('pdf', pdf)) f (kind, file)
WHERE portfolio = :portfolio AND file IS NOT NULL
AND (received_on BETWEEN :first AND :last OR issued_on BETWEEN :first AND :last)
UNION
SELECT 'bank/sent-' || regexp_replace(name, '[.]pgp$', ''), file FROM bank_outbox o
JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, o.run)
WHERE o.portfolio = :portfolio AND pay_on BETWEEN :first AND :last
UNION
SELECT 'bank/' || number || '-' || right(name, 100) || kind, file FROM bank_file b,
    LATERAL (VALUES ('', sha256), ('.decrypted', nullif(plain, sha256))) f (kind, file)
WHERE file IS NOT NULL AND (sha256 IN (
    SELECT s.file FROM bank_statement s
    WHERE portfolio = :portfolio AND opened_on <= :last AND closed_on >= :first
) OR answers IN (
    SELECT message_id FROM payment_run
    WHERE portfolio = :portfolio AND pay_on BETWEEN :first AND :last
))
ORDER BY 1
"""


@dataclass(frozen=True, slots=True)
class Written:
    entries: int
    files: int
    public_key: str


def write_package(
    tx: Tx, signer: Signer, portfolio: str, days: Span, context: Context, target: BinaryIO
) -> Written:
    if fault := first_break(tx, portfolio):
        raise RefusedError("No package is signed, as the journal is broken at {!t}.", fault)
    period = {"portfolio": portfolio, "first": days.start, "last": days.end - DAY}
    # The chain can be checked only unbroken, so any entry between the period's comes along.
    [(first, last)] = tx.rows(
        "SELECT min(seq), max(seq) FROM journal_entry "
        "WHERE portfolio = :portfolio AND effective_on BETWEEN :first AND :last",
        **period,
    )
    if first is None:
        raise RefusedError(
            "{} has no entry from {} to {}.", portfolio, period["first"], period["last"]
        )
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as package:
        files = {JOURNAL: _add(package, JOURNAL, _journal(tx, portfolio, first, last))}
        for name, content in _files(tx, period, context.mark):
            files[name] = _add(package, name, [content])
        manifest = {
            "format": 1,
            "portfolio": portfolio,
            "from": period["first"],
            "to": period["last"],
            "made_on": context.today,
            "first_seq": first,
            "last_seq": last,
            "opening_balances": _balances_before(tx, portfolio, first),
            "public_key": signer.public_key,
            "keys": [key.model_dump() for key in stored_keys(tx)],
            "files": files,
        }
        text = json.dumps(manifest, default=str, indent=1).encode()
        package.writestr(MANIFEST, text)
        package.writestr(SIGNATURE, signer.sign(text))
    return Written(last - first + 1, len(files), signer.public_key)


def _add(package: zipfile.ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    digest = sha256()
    with package.open(name, "w", force_zip64=name == JOURNAL) as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _files(tx: Tx, period: dict[str, object], mark: str) -> Iterator[tuple[str, bytes]]:
    rulebook = rulebook_of(str(period["portfolio"]))
    for path, digest in tx.rows(_FILES, **period):
        folder, _, name = path.partition("/")
        path, content = (
            f"{folder}/{re.sub('[^A-Za-z0-9._-]', '_', name)}",
            archive.fetch(tx, digest),
        )
        if content is None or archive.digest(content) != digest:
            raise RefusedError("No package is signed, as the archived {} was altered.", path)
        yield path, content
        if folder == "statements":
            yield f"{path.removesuffix('xml')}pdf", rulebook.pdf(content, mark)


def _journal(tx: Tx, portfolio: str, first: int, last: int) -> Iterator[bytes]:
    for row in tx.stream(
        """
        SELECT e.*, (
            SELECT json_agg(json_build_array(account, commodity, CAST(trim_scale(amount) AS text))
                            ORDER BY leg)
            FROM posting p WHERE (p.portfolio, p.seq) = (e.portfolio, e.seq)
        ) AS postings
        FROM journal_entry e
        WHERE portfolio = :portfolio AND seq BETWEEN :first AND :last ORDER BY seq
        """,
        portfolio=portfolio,
        first=first,
        last=last,
    ):
        entry = row._asdict() | {"recorded_at": hashed_time(row.recorded_at)}
        yield json.dumps(entry, default=str).encode() + b"\n"


def _balances_before(tx: Tx, portfolio: str, seq: int) -> list[list[str]]:
    rows = tx.rows(
        "SELECT account, commodity, sum(amount) FROM posting WHERE portfolio = :p AND seq < :seq "
        "GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2",
        p=portfolio,
        seq=seq,
    )
    return [[account, commodity, plain(amount)] for account, commodity, amount in rows]
