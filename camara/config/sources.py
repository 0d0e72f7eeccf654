"""Reading a TOML file that a person edits, and saying plainly what is wrong in it."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from camara.core.errors import SetupError

# Checking 1e-999999999 as a whole number would write out all its digits.
_HUGE_EXPONENT = re.compile(r"[eE][-+]?[0_]*[1-9](?:_?[0-9]){2}")
_PLAINER = {"extra": "no such key", "date": "expected a date, as YYYY-MM-DD"}


Rate = Annotated[Decimal, Field(ge=0, le=1)]
Factor = Annotated[Decimal, Field(ge=0)]
Days = Annotated[int, Field(ge=1, le=365)]
Years = Annotated[int, Field(ge=1, le=50)]


class Section(BaseModel):
    """A misspelt key is an error, since a setting that is silently ignored is worse."""

    model_config = ConfigDict(frozen=True, extra="forbid")


def read_text(path: Path) -> str:
    """However an editor saved it. A file that does not exist is empty."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return ""
    except OSError as error:
        raise SetupError(f"Cannot read {path}: {error.strerror}") from error
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with exact decimals."""
    try:
        return tomllib.loads(read_text(path), parse_float=_decimal)
    except tomllib.TOMLDecodeError as error:
        raise SetupError(f"{path} is not valid TOML: {error}") from error
    except ValueError:  # Python itself refuses a whole number of thousands of digits.
        raise SetupError(f"{path} has a number with too many digits.") from None
    except RecursionError:
        raise SetupError(f"{path} nests lists or tables too deeply.") from None


def _decimal(text: str) -> Decimal:
    if _HUGE_EXPONENT.search(text):
        raise ValueError(text)
    return Decimal(text)


def located(home: Path, given: Path) -> Path:
    """A path from the settings. A relative one counts from `home`."""
    if "\0" not in str(given):
        with suppress(RuntimeError):  # It starts with ~ and the name of no user.
            return home / given.expanduser()
    raise SetupError(f"The settings name {str(given)!r}, which is not a path on this machine.")


def explained(error: ValidationError, source: str) -> SetupError:
    """Names each wrong key. It leaves the values out, as they may be secrets."""
    problems = (
        f"  {'.'.join(map(str, each['loc']))}: "
        + _PLAINER.get(each["type"].partition("_")[0], each["msg"])
        for each in error.errors()
    )
    return SetupError("\n".join([f"Wrong values in {source}:", *problems]))


def overlaid(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = overlaid(base[key], value) if both_tables else value
    return merged
