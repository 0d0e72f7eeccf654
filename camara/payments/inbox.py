"""The bank's files: each is archived before it is read, and a bad one stops no other."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import structlog

from camara import archive
from camara.access.actions import record
from camara.context import Context
from camara.core.errors import (
    CamaraError,
    InputError,
    NotFoundError,
    RefusedError,
    SetupError,
    UnavailableError,
)
from camara.core.messages import say
from camara.core.text import one_line
from camara.db.database import Database, Tx, columns
from camara.db.wording import keep_wording
from camara.integrations.bank import (
    BankStatement,
    ColumnMap,
    StatusReport,
    is_account_of,
    join_pages,
    read_bank_file,
)
from camara.integrations.bank.spei import is_clabe
from camara.payments.booking import Aftermath, UnplacedError, take_statements
from camara.payments.channel import BankChannel, OfferedFile
from camara.payments.lost_runs import is_debited, promised_in
from camara.payments.replies import take_reply
from camara.payments.statement_checks import of_others
from camara.registry.bank_accounts import bank_accounts
from camara.registry.versions import hold_inputs

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class Received:
    name: str
    state: str
    note: str


@dataclass(frozen=True, slots=True)
class Reader:
    """`unwrap` decrypts a file from the named bank and checks its signature, if that bank signs."""

    aftermath: Aftermath
    maps: Sequence[ColumnMap] = ()
    unwrap: Callable[[str | None, bytes], bytes] = lambda _, content: content


@dataclass(frozen=True, slots=True)
class BankFile:
    number: int
    name: str
    bank: str | None
    received_at: datetime
    state: Literal["new", "read", "quarantined", "dismissed"]
    note: str
    # The hashes of its bytes as they came, and once decrypted.
    sha256: str
    plain: str | None
    promises: Sequence[str] | None
    # Whether it is in quarantine only because it does not fit among the other statements.
    unplaced: bool
    # The accounts in it that were no portfolio's.
    passed_over: Sequence[str] | None

    @property
    def file(self) -> str:
        return self.plain or self.sha256


_FILES = f"SELECT {columns(BankFile)} FROM bank_file"


def fetch(
    database: Database,
    context: Context,
    reader: Reader,
    bank: str,
    channel: BankChannel,
    accounts: Sequence[str],
) -> Iterator[Received]:
    """Fetch and read a bank's new files. `accounts` are the CLABEs that it keeps."""
    with database.snapshot() as tx:
        rows = tx.rows("SELECT name, size, modified FROM bank_download WHERE bank = :b", b=bank)
    seen, awaited = {OfferedFile(*row) for row in rows}, []
    # With neither a size nor a time, a name may hold another file each day.
    for remote in (n for n in channel.offered() if n not in seen or not (n.size or n.modified)):
        try:
            content, refusal = channel.fetch(remote), None
        except InputError as error:
            # What the listing says stands in for it, so that a person can dismiss it like another.
            content, refusal = f"{bank} {remote}".encode(errors="replace"), one_line(str(error))
        if content is None:  # It is still being written, unless it is empty and so hides nothing.
            awaited += [one_line(remote.name)] if remote.size else []
            continue
        with database.transaction() as tx:
            digest = register(tx, remote.name, content, bank, accounts)
            tx.run(
                "INSERT INTO bank_download VALUES (:bank, :name, :size, :modified) "
                "ON CONFLICT DO NOTHING",
                bank=bank,
                name=remote.name,
                size=remote.size,
                modified=remote.modified,
            )
            if refusal:
                _set_state(tx, digest, "quarantined", refusal)
        if refusal:
            yield Received(remote.name, "quarantined", refusal)
    with database.transaction() as tx:
        tx.run("DELETE FROM bank_file_awaited WHERE bank = :bank", bank=bank)
        for name in set(awaited):
            tx.insert("bank_file_awaited", bank=bank, name=name, accounts=list(accounts))
    yield from read_new(database, context, reader)


def register(
    tx: Tx,
    name: str,
    content: bytes,
    bank: str | None = None,
    accounts: Sequence[str] | None = None,
) -> str:
    """Archive a file, to be read. One that a person brings has no bank."""
    digest = archive.keep(tx, content)
    tx.run(
        "INSERT INTO bank_file (sha256, name, bank, accounts, state) "
        "VALUES (:digest, :name, :bank, :accounts, 'new') ON CONFLICT DO NOTHING",
        accounts=None if accounts is None else list(accounts),
        digest=digest,
        name=one_line(name),
        bank=bank,
    )
    return digest


def read_new(database: Database, context: Context, reader: Reader) -> Iterator[Received]:
    """Read what is archived and not yet read, each file in a transaction of its own."""
    with database.snapshot() as tx:
        waiting = files(tx, "new")
    for file in waiting:
        with database.transaction() as tx:
            hold_inputs(tx)
            try:
                with tx.attempt():
                    received = Received(file.name, "read", read(tx, context, reader, file.sha256))
            except Exception as error:  # Even a bug that one file brings out must stop no other.
                if isinstance(error, SetupError | UnavailableError) or tx.was_let_down(error):
                    raise
                received = quarantine(tx, reader, file.sha256, error)
        yield received
    if waiting:
        with database.transaction() as tx:
            placed = read_unplaced(tx, context, reader)
        yield from placed


def read_unplaced(tx: Tx, context: Context, reader: Reader) -> list[Received]:
    """Try again the files that did not fit: all together, as a correction may span several days,
    and then each alone.
    """
    waiting = [each for each in files(tx, "quarantined") if each.unplaced]
    for group in [waiting, *([each] for each in waiting[1:] and waiting)] if waiting else ():
        hold_inputs(tx)
        with suppress(InputError, RefusedError), tx.attempt():
            contents = {each.sha256: _content(tx, reader, each) for each in group}
            given = {n: join_pages(each) for n, each in contents.items() if isinstance(each, list)}
            note = take_statements(tx, context, given, reader.aftermath)
            for each in group:
                _set_state(tx, each.sha256, "read", note)
            placed = [Received(each.name, "read", note) for each in group]
            break
    else:
        return []
    return placed + read_unplaced(tx, context, reader)


def quarantine(tx: Tx, reader: Reader, digest: str, error: Exception) -> Received:
    [file] = tx.all(BankFile, f"{_FILES} WHERE sha256 = :s", s=digest)
    sql = "UPDATE bank_file SET unplaced = :unplaced WHERE sha256 = :digest"
    tx.run(sql, unplaced=isinstance(error, UnplacedError), digest=digest)
    note = one_line(str(error))
    if not isinstance(error, CamaraError):
        log.exception("bank file crashed its reader", file=file.name)
        note = say("An unexpected {}. The log has the details.", type(error).__name__)
    _set_state(tx, file.sha256, "quarantined", note)
    log.warning("bank file quarantined", file=file.name, reason=note)
    try:
        found = read_bank_file(
            reader.unwrap(file.bank, archive.fetch(tx, file.sha256)), reader.maps, file.name
        )
    except Exception:  # Of a damaged file, nothing more can be told.
        found = []
    if isinstance(found, StatusReport):
        sql = "UPDATE bank_file SET promises = :promises WHERE sha256 = :digest"
        tx.run(sql, promises=promised_in(found), digest=file.sha256)
    elif accounts := _accounts_in(tx, found):
        sql = "UPDATE bank_file SET accounts = :accounts WHERE sha256 = :digest"
        tx.run(sql, accounts=accounts, digest=file.sha256)
    return Received(file.name, "quarantined", note)


def _accounts_in(tx: Tx, statements: Sequence[BankStatement]) -> list[str]:
    """Return the accounts that some statements are of, or none if that cannot be told."""
    named = [one_line(each.account) for each in statements]
    # An account that is written in no way that we know may yet be ours.
    ours = [each.clabe for each in bank_accounts(tx)]
    is_told = all(is_clabe(n) or any(is_account_of(clabe, n) for clabe in ours) for n in named)
    return named if is_told else []


def read(tx: Tx, context: Context, reader: Reader, digest: str, *, latest: bool = False) -> str:
    """Take in an archived file, unless that was done before. Returns what it was."""
    [file] = tx.all(BankFile, f"{_FILES} WHERE sha256 = :s FOR NO KEY UPDATE", s=digest)
    if file.state == "read" and not _is_ours_by_now(tx, file):
        return "read before"
    content = _content(tx, reader, file)
    if isinstance(content, StatusReport):
        note = take_reply(tx, context, content)
        sql = "UPDATE bank_file SET answers = upper(:message) WHERE sha256 = :digest"
        tx.run(sql, message=content.original_message_id, digest=digest)
    else:
        note = take_statements(
            tx, context, {digest: join_pages(content)}, reader.aftermath, latest=latest
        )
        for others in tx.rows(
            "SELECT unnest(passed_over) FROM bank_file WHERE sha256 = :s", s=digest
        ):
            note = say("{!t}. The account {} is not ours, and was passed over", note, others[0])
    _set_state(tx, digest, "read", note)
    # A file that is the beginning of this one was fetched while the bank was still writing it.
    part = say("a part of file {}", file.number)
    if tx.run(
        "UPDATE bank_file b SET state = 'dismissed', note = :note "
        "FROM archived_file part, archived_file whole "
        "WHERE b.state = 'quarantined' AND part.sha256 = b.sha256 AND whole.sha256 = :digest "
        "AND part.content = substr(whole.content, 1, length(part.content))",
        note=part,
        digest=digest,
    ):
        keep_wording(tx, part)
    return note


def _content(tx: Tx, reader: Reader, file: BankFile) -> StatusReport | list[BankStatement]:
    plain = reader.unwrap(file.bank, archive.fetch(tx, file.sha256))
    sql = "UPDATE bank_file SET plain = :plain WHERE sha256 = :digest"
    tx.run(sql, plain=archive.keep(tx, plain), digest=file.sha256)
    content = read_bank_file(plain, reader.maps, file.name)
    if isinstance(content, StatusReport):
        return content
    others = of_others(content, bank_accounts(tx))
    if others or file.passed_over:
        sql = "UPDATE bank_file SET passed_over = :others WHERE sha256 = :digest"
        tx.run(sql, others=list(map(one_line, others)), digest=file.sha256)
    return [each for each in content if each.account not in others]


def _is_ours_by_now(tx: Tx, file: BankFile) -> bool:
    passed = file.passed_over or ()
    return any(is_account_of(each.clabe, n) for n in passed for each in bank_accounts(tx))


def files(tx: Tx, state: str | None = None) -> list[BankFile]:
    sql = f"{_FILES} WHERE state = coalesce(:state, state) ORDER BY number"
    return tx.all(BankFile, sql, state=state)


def contents(tx: Tx) -> Iterator[tuple[str, bytes]]:
    """Each file, decrypted if it was read, under a name that is safe on any disk."""
    for file in files(tx):
        name = re.sub(r"[^\w.-]", "_", file.name.rpartition("/")[2], flags=re.ASCII)[-100:]
        yield f"{file.number}-{name}", archive.fetch(tx, file.file)


def problems(tx: Tx) -> list[str]:
    return list(map(problem_of, files(tx, "quarantined")))


def problem_of(file: BankFile) -> str:
    return say("File {}, {}, is quarantined: {!t}", file.number, file.name, file.note)


def read_again(tx: Tx, context: Context, reader: Reader, number: int, *, latest: bool) -> str:
    """Try a file once its cause is mended, such as a portfolio not yet imported.

    `latest` is a person's word that it is later than the statements that it contradicts.
    """
    hold_inputs(tx)
    digest = stored(tx, number).sha256
    note = read(tx, context, reader, digest, latest=latest)
    if latest:
        record(tx, context.actor, "take bank file as the latest", None, file=digest)
    read_unplaced(tx, context, reader)
    return note


def set_aside(tx: Tx, digest: str, note: str) -> None:
    """Leave a file whose statement was withdrawn, so that only a person can have it read again."""
    _set_state(tx, digest, "dismissed", note)


def is_set_aside(tx: Tx, digest: str) -> bool:
    return bool(tx.value("SELECT state = 'dismissed' FROM bank_file WHERE sha256 = :s", s=digest))


def dismiss(
    tx: Tx, context: Context, number: int, reason: str, *, nothing_pending: bool = False
) -> None:
    """Stop reporting a quarantined file. It stays in the archive.

    `nothing_pending` is the bank's word that it has no payment left to make or to report.
    """
    file = stored(tx, number)
    if file.state == "read":
        raise RefusedError("File {} was read, so there is nothing to dismiss.", number)
    if file.state != "dismissed":
        if file.promises and not nothing_pending and not is_debited(tx, file.promises):
            raise RefusedError(
                "File {} accepts orders whose debits no statement shows yet, and a new run "
                "would pay them twice. Wait for the statement. If the bank confirms that "
                "nothing is pending, say so with --nothing-pending.",
                number,
            )
        _set_state(
            tx,
            file.sha256,
            "dismissed",
            one_line(say("{}: {} ({!t})", context.actor, reason, file.note)),
        )
        told = {"nothing_pending": True} if nothing_pending else {}
        record(
            tx, context.actor, "dismiss bank file", None, file=file.sha256, reason=reason, **told
        )


def stored(tx: Tx, number: int) -> BankFile:
    file = tx.first(BankFile, f"{_FILES} WHERE number = CAST(:n AS numeric)", n=number)
    if file is None:
        raise NotFoundError("There is no bank file {}.", number)
    return file


def _set_state(tx: Tx, digest: str, state: str, note: str) -> None:
    keep_wording(tx, note)
    sql = "UPDATE bank_file SET state = :state, note = :note WHERE sha256 = :digest"
    tx.run(sql, state=state, note=note, digest=digest)
