"""The files that a person names: finding them, and telling a bank's from a table."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.integrations import cfdi, ecd
from camara.integrations.bank import ColumnMap, is_bank_file, is_bank_table
from camara.integrations.bank.reading import HEAD_BYTES
from camara.integrations.sftp import MAX_FILE_BYTES as MAX_BANK_FILE_BYTES
from camara.integrations.tables.limits import MAX_FILE_BYTES, MEBIBYTE
from camara.invoicing.receiving import Upload
from camara.registry.loading import Source

_LITTER = {"thumbs.db", "desktop.ini", "__macosx"}
MAX_PDF_BYTES = 20 * MEBIBYTE
_DOCUMENTS = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg"}


@dataclass(frozen=True, slots=True)
class Found:
    sources: list[Source]
    # Files in a folder that can only be something to read, not data.
    passed_over: list[str]


def find_files(paths: Sequence[Path]) -> Found:
    found = Found([], [])
    for path in paths:
        if not path.is_dir():
            found.sources.append(source_at(path))
            continue
        inside = list(_walk(path, ()))
        data = [each for each in inside if each.suffix.lower() not in _DOCUMENTS]
        if not data:
            raise InputError("The folder {} holds nothing to import.", _shown(path))
        found.sources.extend(map(source_at, data))
        found.passed_over.extend(_shown(each) for each in inside if each not in data)
    return found


def source_at(path: Path) -> Source:
    if not path.is_file():
        problem = say("is not an ordinary file") if path.exists() else say("does not exist")
        raise InputError("{} {}.", _shown(path), problem)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(
            "{} has more than {} MiB: split it.", _shown(path), MAX_FILE_BYTES // MEBIBYTE
        )
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return Source(_shown(path), digest, lambda: path.open("rb"), path)


def bank_content(source: Source, maps: Sequence[ColumnMap]) -> bytes | None:
    """The whole file if it is a bank's, and otherwise nothing."""
    with source.open() as file:
        head = file.read(HEAD_BYTES)
        if ecd.is_ecd(head):
            return None
        if not is_bank_file(head):
            file.seek(0)
            if not is_bank_table(file, maps):
                return None
        file.seek(0)
        content = file.read(MAX_BANK_FILE_BYTES + 1)
    if len(content) > MAX_BANK_FILE_BYTES:
        raise InputError(
            "{!t}: a bank file may have at most {} MiB",
            source.name,
            MAX_BANK_FILE_BYTES // MEBIBYTE,
        )
    return content


def is_cfdi(source: Source) -> bool:
    with source.open() as file:
        return cfdi.is_cfdi(file.read(HEAD_BYTES))


def ecd_of(source: Source) -> ecd.DailyStatement | None:
    """The daily statement in the file, or nothing if it is another kind of file."""
    with source.open() as file:
        if not ecd.is_ecd(file.read(HEAD_BYTES)):
            return None
        file.seek(0)
        content = file.read(ecd.MAX_ECD_BYTES + 1)
    try:
        return ecd.read_ecd(content)
    except InputError as error:
        raise InputError("{}: {}", source.name, error) from error


def upload_of(source: Source) -> Upload:
    """With the PDF of the same name, if one lies beside it."""
    with source.open() as file:
        xml = file.read(cfdi.MAX_CFDI_BYTES + 1)
    pdf = source.path and source.path.with_suffix(".pdf")
    if pdf and pdf != source.path and pdf.is_file() and pdf.stat().st_size <= MAX_PDF_BYTES:
        return Upload(source.name, xml, pdf.read_bytes())
    return Upload(source.name, xml)


def _walk(folder: Path, parents: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in parents:  # A link that leads back up.
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.name.lower() in _LITTER:
            continue
        yield from _walk(path, (*parents, folder.resolve())) if path.is_dir() else [path]


def _shown(path: Path) -> str:
    return one_line(str(path))
