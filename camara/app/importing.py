"""Importing files of any kind, all or nothing."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from camara.access.actions import record
from camara.app.banks import file_reader
from camara.app.files import (
    bank_content,
    ecd_of,
    is_a_cep,
    is_cfdi,
    is_pdf,
    series_ids_of,
    upload_of,
    with_pdfs,
)
from camara.app.follow_up import AFTERMATH
from camara.app.installation import Installation
from camara.app.invoicing import STAMPING, is_the_houses, receive_all, reload_all
from camara.app.sat_downloads import SatRecords, load_records, sat_records_in
from camara.app.unpacking import unpacked
from camara.billing.doubting import open_doubts
from camara.billing.holds import release_holds
from camara.config.settings import Settings
from camara.context import Context
from camara.core.errors import InputError
from camara.core.messages import joined, say
from camara.db.database import Tx
from camara.integrations.bank.cep import MAX_CEP_BYTES
from camara.integrations.tables import SERIES_IDS
from camara.invoicing.receiving import keep, was_accepted
from camara.ledger.journal import lock_ledger, open_ledger
from camara.payments import inbox
from camara.payments.booking import UnplacedError
from camara.payments.input_checks import (
    a_billed_party_is_verified_only_by_tests,
    a_billed_partys_accounts_change_only_by_approval,
    a_billed_partys_identity_changes_only_by_approval,
    a_used_trust_account_stays,
)
from camara.payments.proofs import load_proof
from camara.payments.statements import is_withdrawn
from camara.payments.stop import note_brought
from camara.registry.contracts import trust_accounts
from camara.registry.loading import Loaded, Source, load
from camara.rulebooks import RULEBOOKS
from camara.rulebooks.daily.importing import as_table
from camara.rulebooks.long_term.input_checks import a_billed_fee_changes_from_a_date
from camara.settlement.gaps import DoubtfulInput

_CHECKS = (
    a_used_trust_account_stays,
    a_billed_partys_accounts_change_only_by_approval,
    a_billed_party_is_verified_only_by_tests,
    a_billed_partys_identity_changes_only_by_approval,
)
# Only these can say that a plant has begun to operate.
_OF_OPERATION = {"seller_contracts", "partial_operation", "cod_extensions"}


@dataclass(frozen=True, slots=True)
class Imported:
    tables: Sequence[Loaded]
    bank_files: Sequence[inbox.Received]
    cfdis: Sequence[str] = ()
    sat_records: Sequence[SatRecords] = ()
    # The doubtful inputs that it brought, by portfolio.
    doubts: Sequence[tuple[str, DoubtfulInput]] = ()
    # The files in a zip that can only be something to read, not data.
    unread: Sequence[str] = ()

    @property
    def notes(self) -> list[str]:
        """What was in the files, and was not taken."""
        notes = [say("{}: {!t}.", each.file, n) for each in self.tables for n in each.notes]
        return notes + [say("Passed over {}, which is not a table.", n) for n in self.unread]


def import_all(
    installation: Installation, context: Context, sources: Sequence[Source], *, again: bool = False
) -> Imported:
    """A rejected CFDI undoes the import, and is then all that is kept, as evidence."""
    database, settings = installation.database, installation.settings
    files = unpacked(sources)
    sources, xmls = files.data, list(filter(is_cfdi, files.data))
    paired, stray = with_pdfs(list(map(upload_of, xmls)), list(filter(is_pdf, files.documents)))
    unread = [each.name for each in files.documents if not is_pdf(each) or each.name in stray]
    uploads = dict(zip(xmls, paired, strict=True))
    of_the_sat = {n: found for n in sources if n not in uploads and (found := sat_records_in(n))}
    ceps = list(filter(is_a_cep, sources))
    told = {*uploads, *of_the_sat, *ceps}
    others = [source for source in sources if source not in told]
    own = [each for each in uploads.values() if is_the_houses(context, each)]
    with database.transaction() as tx:
        if own:
            tx.lock(STAMPING)
        with suppress(_RejectedError), tx.attempt():
            imported = import_files(tx, context, others, again=again, settings=settings)
            doubts = list(_doubts_in(tx, context, imported.tables))
            reload_all(tx, context, settings, own)
            new = [n for n in uploads.values() if n not in own and not was_accepted(tx, n)]
            answers = receive_all(tx, context, settings, new)
            if rejected := [answer for answer in answers if answer.faults]:
                raise _RejectedError
            for source, records in of_the_sat.items():
                load_records(tx, context, records, again=again)
                record(tx, context.actor, "import", files={source.name: source.sha256})
            cfdis, sat_records = [each.name for each in uploads.values()], [*of_the_sat.values()]
            proofs = [_proof(tx, context, each) for each in ceps]
            imported = replace(imported, bank_files=[*imported.bank_files, *proofs], unread=unread)
            return replace(imported, cfdis=cfdis, sat_records=sat_records, doubts=doubts)
        for answer in rejected:
            keep(tx, context, answer)
    raise InputError(
        joined("\n", (say("{}: {}", each.upload.name, " ".join(each.faults)) for each in rejected))
    )


def _proof(tx: Tx, context: Context, source: Source) -> inbox.Received:
    try:
        with source.open() as file:
            note = load_proof(tx, file.read(MAX_CEP_BYTES + 1))
    except InputError as error:
        raise InputError("{}: {}", source.name, error) from error
    record(tx, context.actor, "import", files={source.name: source.sha256})
    return inbox.Received(source.name, "read", note)


def _doubts_in(
    tx: Tx, context: Context, loaded: Sequence[Loaded]
) -> Iterator[tuple[str, DoubtfulInput]]:
    """Yield what is doubtful in the tables that an import has changed."""
    changed = {each.table for each in loaded if each.added + each.changed}
    for portfolio in trust_accounts(tx) if changed else ():
        yield from (
            (portfolio, n) for n in open_doubts(tx, context, portfolio) if n.table in changed
        )


class _RejectedError(Exception):
    pass


def import_files(
    tx: Tx,
    context: Context,
    sources: Sequence[Source],
    *,
    again: bool = False,
    settings: Settings | None = None,
) -> Imported:
    reader = file_reader(settings) if settings else inbox.Reader(AFTERMATH)
    contents = [(source, bank_content(source, reader.maps)) for source in unpacked(sources).data]
    tables = [_with_charges(context, source) for source, content in contents if content is None]
    checks = [*(check for each in RULEBOOKS for check in each.input_checks), *_CHECKS]
    loaded = load(
        tx,
        context,
        tables,
        again=again,
        series_ids=series_ids_of(settings) if settings else SERIES_IDS,
        more_checks=checks if again else [*checks, a_billed_fee_changes_from_a_date],
        afterwards=[step for each in RULEBOOKS for step in each.after_import],
    )
    plants_changed = any(
        each.changed + each.added for each in loaded if each.table in _OF_OPERATION
    )
    for portfolio in trust_accounts(tx):
        open_ledger(tx, portfolio)
        if plants_changed:
            lock_ledger(tx, portfolio)
            release_holds(tx, context.actor, portfolio, context.today)
    received = [
        _bank_file(tx, context, reader, source, content) for source, content in contents if content
    ]
    if received:
        placed = {each.name: each for each in inbox.read_unplaced(tx, context, reader)}
        received = [placed.pop(each.name, each) for each in received] + list(placed.values())
    if received or any(each.loaded_before is None for each in loaded):
        record(tx, context.actor, "import", files={each.name: each.sha256 for each in sources})
    return Imported(loaded, received)


def _with_charges(context: Context, source: Source) -> Source:
    statement = ecd_of(source)
    if statement is None:
        return source
    return replace(source, tables=(as_table(context, source.name, statement),))


def _bank_file(
    tx: Tx, context: Context, reader: inbox.Reader, source: Source, content: bytes
) -> inbox.Received:
    """Read it. One that is sound, but does not fit among the others, is kept waiting."""
    digest = inbox.register(tx, source.name, content)
    if is_withdrawn(tx, digest) and inbox.is_set_aside(tx, digest):
        note = say("withdrawn, and left out. `camara bank retry` reads it again")
        return inbox.Received(source.name, "dismissed", note)
    try:
        with tx.attempt():
            note = inbox.read(tx, context, reader, digest)
    except UnplacedError as error:
        return replace(inbox.quarantine(tx, reader, digest, error), name=source.name)
    except InputError as error:
        raise InputError("{}: {}", source.name, error) from error
    note_brought(tx, context, digest)
    return inbox.Received(source.name, "read", note)
