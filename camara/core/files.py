"""Writing a file that is either whole or absent."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from camara.core.errors import InputError


@contextmanager
def whole_file(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """What is written takes the file's name, replacing any other, only if all goes well."""
    if path.exists() and not path.is_file():
        raise InputError("{} is a folder or a device. Name a file.", path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".camara-{secrets.token_hex(8)}.part")
    try:
        draft.touch(mode, exist_ok=False)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError("{} cannot be written: {}.", path, error.strerror) from error
    finally:
        if draft.exists():
            draft.unlink()
