"""Reading a request's form, files or JSON, up to a limit."""

import json
import re
from collections import defaultdict
from typing import Any

from fastapi import Request
from python_multipart.exceptions import FormParserError
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.types import Message

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line
from camara.web.parameters import File

MOST_FILES = 200
MOST_BYTES_WITH_NO_FILE = 2**20

_LONGEST_NAME = 200


class TooLargeError(InputError):
    def __init__(self, most_bytes: int) -> None:
        super().__init__(say("At most {} MiB can be sent at once.", most_bytes // 2**20))


async def read_body(request: Request, most_bytes: int) -> dict[str, Any]:
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most_bytes:
        raise TooLargeError(most_bytes)
    received = 0

    async def receive() -> Message:
        nonlocal received
        message = await request.receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise TooLargeError(most_bytes)
        return message

    limited = Request(request.scope, receive)
    kind = request.headers.get("content-type", "").lower()
    if kind.startswith(("multipart/form-data", "application/x-www-form-urlencoded")):
        return await _form(limited)
    return _json(await limited.body())


async def _form(request: Request) -> dict[str, Any]:
    texts: dict[str, Any] = {}
    files = defaultdict(list)
    try:
        async with request.form(max_files=MOST_FILES) as form:
            for name, value in form.multi_items():
                if not isinstance(value, UploadFile):
                    texts[name] = value
                elif value.filename:
                    files[name].append(File(_file_name(value.filename), await value.read()))
    except (HTTPException, FormParserError, ValueError):
        raise InputError("The form is damaged, or has more than {} files.", MOST_FILES) from None
    return texts | files


def _json(body: bytes) -> dict[str, Any]:
    try:
        found = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise InputError("The body must be a JSON object, or a form.")
    return found


def _file_name(sent: str) -> str:
    """It is only ever shown. Some browsers send the whole path."""
    return one_line(re.split(r"[/\\]", sent)[-1])[-_LONGEST_NAME:] or "?"
