"""Carrying out an operation once, and answering the same to whoever sends it again."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from hashlib import sha256
from typing import Any

from camara.access import repeats
from camara.core.errors import InputError
from camara.core.messages import say
from camara.db.database import as_json
from camara.web.declarations import Done, Operation
from camara.web.parameters import File
from camara.web.visit import Visit

KEY = re.compile("[!-~]{8,200}")

_SECRET_GONE = say(
    "The password or token is shown only the first time. If you missed it, make another."
)


def perform(operation: Operation, visit: Visit, values: Mapping[str, Any], key: str) -> Done:
    """The answer commits with the effect. Work with the bank or the PAC takes several
    transactions of its own, and is safe to repeat if it is cut off before its answer is kept.
    """
    with visit.writing() as visit:
        if operation.rule.public:
            return operation.call(visit, values)
        if not KEY.fullmatch(key):
            raise InputError("Send an Idempotency-Key header of 8 to 200 visible characters.")
        request = visit.user.name, key, _fingerprint(operation, values)
        if earlier := repeats.earlier_answer(visit.tx, *request):
            # The first may have been cut off after its commit, and before the standby had it.
            visit.tx.wait_for_standby()
            return Done(**earlier)
        done = operation.call(visit, values)
        warnings = [*done.warnings, _SECRET_GONE] if done.secret else done.warnings
        again = replace(done, warnings=warnings, secret=None, file=None, cookie=None)
        kept = asdict(again)
        repeats.keep_answer(visit.tx, *request, kept)
        return replace(done, data=json.loads(as_json(kept["data"])))


def size_limit(operation: Operation, visit: Visit, otherwise: int) -> int:
    uploads = visit.installation.settings.portal.upload_mebibytes * 2**20
    return uploads if operation.takes_files else otherwise


def _fingerprint(operation: Operation, values: Mapping[str, Any]) -> str:
    """It leaves out passwords, which a quick hash would not protect."""
    told = [
        (each.name, _told(values[each.name]))
        for each in operation.parameters
        if not each.ask.is_secret
    ]
    return sha256(as_json([operation.name, told]).encode()).hexdigest()


def _told(value: object) -> object:
    if isinstance(value, list):
        return list(map(_told, value))
    return [value.name, sha256(value.content).hexdigest()] if isinstance(value, File) else value
