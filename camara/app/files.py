"""The files that a person names: finding them, and telling a bank's from a table."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath

from camara.app.unpacking import DOCUMENTS, unpacked
from camara.config.settings import Settings
from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import folded, one_line
from camara.folios import find_folios
from camara.integrations import cfdi, ecd
from camara.integrations.bank import ColumnMap, is_bank_file, is_bank_table
from camara.integrations.bank.cep import is_cep
from camara.integrations.bank.reading import HEAD_BYTES
from camara.integrations.sftp import MAX_FILE_BYTES as MAX_BANK_FILE_BYTES
from camara.integrations.tables import SERIES_IDS
from camara.integrations.tables.limits import MAX_FILE_BYTES, MEBIBYTE
from camara.invoicing.receiving import Upload
from camara.registry.loading import Source

_LITTER = {"thumbs.db", "desktop.ini", "__macosx"}
MAX_PDF_BYTES = 20 * MEBIBYTE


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
        data = [each for each in inside if each.suffix.lower() not in DOCUMENTS]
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


def series_ids_of(settings: Settings) -> Mapping[str, str]:
    """Return the names of our series, by the ids that their publishers give them."""
    inpp = {settings.inegi.indicator: "INPP"} if settings.inegi.indicator else {}
    return {**(settings.banxico.series or SERIES_IDS), **inpp}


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
    beside = source.path.parent.iterdir() if source.path else iter(())
    wanted = source.path and f"{source.path.stem}.pdf".lower()
    for pdf in (each for each in beside if each.name.lower() == wanted and each != source.path):
        if pdf.is_file() and pdf.stat().st_size <= MAX_PDF_BYTES:
            return Upload(source.name, xml, pdf.read_bytes())
    return Upload(source.name, xml)


def uploads_in(sources: Sequence[Source]) -> list[Upload]:
    """Return the CFDIs of some files and zips, each with its PDF if that came too."""
    files = unpacked(sources).everything
    pdfs = list(filter(is_pdf, files))

    uploads, stray = with_pdfs([upload_of(each) for each in files if each not in pdfs], pdfs)
    if stray:
        raise InputError(
            "{} goes with no one XML. Send each pair by itself, or give the two the same name."
            if uploads
            else "{} has no XML of its name. A PDF alone is not a CFDI.",
            stray[0],
        )
    return uploads


def with_pdfs(uploads: Sequence[Upload], pdfs: Sequence[Source]) -> tuple[list[Upload], list[str]]:
    """Return each CFDI with its PDF, and the names of the PDFs that go with none."""
    named = {each.name: _whole_pdf(each) for each in pdfs}
    pairs = _paired(uploads, list(named))
    whole = [replace(n, pdf=named[pairs[n.name]]) if n.name in pairs else n for n in uploads]
    return whole, [name for name in named if name not in pairs.values()]


def _paired(uploads: Sequence[Upload], pdfs: Sequence[str]) -> dict[str, str]:
    """Give each XML the PDF that fits it alone, by the surest sign first. None is guessed."""
    signs: list[Callable[[Upload, str], bool]] = [
        lambda xml, pdf: PurePath(xml.name.lower()).with_suffix(".pdf") == PurePath(pdf.lower()),
        lambda xml, pdf: _stem(xml.name) == _stem(pdf),
        lambda xml, pdf: any(
            re.search(f"{n}(?![0-9])", folded(_stem(pdf))) for n in marks[xml.name]
        ),
        lambda xml, pdf: PurePath(xml.name).parent == PurePath(pdf).parent,
        lambda _xml, _pdf: True,
    ]
    marks, pairs = {each.name: _marks(each) for each in uploads if pdfs}, dict[str, str]()
    for fits in signs:
        left = set(pdfs) - set(pairs.values())
        found = [
            (n.name, pdf) for n in uploads if n.name not in pairs for pdf in left if fits(n, pdf)
        ]
        times = Counter(name for pair in found for name in pair)
        pairs |= {xml: pdf for xml, pdf in found if times[xml] == times[pdf] == 1}
    return pairs


def _marks(upload: Upload) -> list[str]:
    """Return what a PDF's name may cite: the XML's name, its UUID and its folios."""
    marks = [_stem(upload.name)]
    with suppress(InputError):
        read = cfdi.read_cfdi(upload.xml)
        marks += (read.uuid or "", *map(str, find_folios(read.text)))
    return [folded(each) for each in marks if len(folded(each)) > 2]


def is_a_cep(source: Source) -> bool:
    return is_cep(_head(source))


def _head(source: Source) -> bytes:
    with source.open() as file:
        return file.read(HEAD_BYTES)


def _stem(name: str) -> str:
    return PurePath(name).stem.lower()


def is_pdf(source: Source) -> bool:
    return source.name.lower().endswith(".pdf") or _head(source).startswith(b"%PDF-")


def _whole_pdf(source: Source) -> bytes:
    with source.open() as file:
        if len(content := file.read(MAX_PDF_BYTES + 1)) > MAX_PDF_BYTES:
            raise InputError("A PDF may have at most {} MiB.", MAX_PDF_BYTES // 2**20)
    return content


def _walk(folder: Path, parents: tuple[Path, ...]) -> Iterator[Path]:
    if folder.resolve() in parents:  # A link that leads back up.
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$")) or path.name.lower() in _LITTER:
            continue
        yield from _walk(path, (*parents, folder.resolve())) if path.is_dir() else [path]


def _shown(path: Path) -> str:
    return one_line(str(path))
