"""What the portal and the API answer alike: files, and the status of each kind of error."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, cast

from fastapi.responses import StreamingResponse

from camara.access.repeats import KeyTakenError
from camara.config.logs import without_secrets
from camara.core import errors
from camara.core.errors import FieldsError
from camara.core.messages import say
from camara.core.text import unaccented
from camara.web.bodies import TooLargeError
from camara.web.declarations import Attachment
from camara.web.guard import ForbiddenError


class WrongMethodError(errors.InputError):
    def __init__(self, method: str) -> None:
        super().__init__(say("This address does not take {}.", method))


_CHUNK_BYTES = 2**20
_TYPES = {
    "pdf": "application/pdf",
    "csv": "text/csv",
    "zip": "application/zip",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# The first that fits counts.
_KINDS: list[tuple[type[Exception], int, str]] = [
    (errors.ThrottledError, 429, "throttled"),
    (errors.CredentialsError, 401, "unauthenticated"),
    (ForbiddenError, 403, "forbidden"),
    (errors.NotFoundError, 404, "not_found"),
    (WrongMethodError, 405, "wrong_method"),
    (TooLargeError, 413, "too_large"),
    (KeyTakenError, 422, "key_reused"),
    (errors.InputError, 422, "invalid"),
    (errors.RefusedError, 409, "refused"),
    (errors.UnavailableError, 503, "unavailable"),
    (errors.SetupError, 503, "not_set_up"),
    (Exception, 500, "internal"),
]
CODES = [code for _, _, code in _KINDS]


def status_and_code(error: Exception) -> tuple[int, str]:
    return next((status, code) for kind, status, code in _KINDS if isinstance(error, kind))


def message_of(error: Exception) -> str:
    if isinstance(error, errors.FaultsError):
        return say("Nothing was stored. Correct these faults, and send the files again.")
    if not isinstance(error, errors.CamaraError):
        return say("Something failed on our side. The log has the details.")
    return without_secrets(str(error))


def faults_of(error: Exception, *, each_cause_once: bool = False) -> list[dict[str, Any]]:
    if isinstance(error, errors.FaultsError):
        return [asdict(fault) for fault in (error.causes if each_cause_once else error.faults)]
    if isinstance(error, FieldsError):
        return [{"field": name, "problem": problem} for name, problem in error.problems.items()]
    return []


def download(attachment: Attachment) -> StreamingResponse:
    """It is written whole first, so that a failure is an error and never a short file."""
    with ExitStack() as until_written:
        file = until_written.enter_context(SpooledTemporaryFile(_CHUNK_BYTES))
        attachment.write(cast(BinaryIO, file))
        until_written.pop_all()

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    name = re.sub("[^A-Za-z0-9._-]", "_", unaccented(attachment.name))
    headers = {
        "Content-Disposition": f'attachment; filename="{name}"',
        "Content-Length": str(file.tell()),
    }
    kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")
    return StreamingResponse(chunks(), headers=headers, media_type=kind)
