"""What a file says about itself outside its table: in its title, its name or its cover."""

import re
from collections.abc import Mapping, Sequence

from camara.core.messages import say
from camara.core.text import unaccented
from camara.integrations.tables.layout import Heading
from camara.integrations.tables.sheet import Cell, FileError, filled

_IN_A_ZIP = re.compile(r"[^/\\]*\.zip/.*", re.IGNORECASE)


def line_of(cells: Sequence[Cell]) -> str:
    """Return a row as one text, in small letters and without accents."""
    return unaccented(" ".join(filled(cells))).casefold().replace("_", " ")


def own_name(name: str) -> str:
    """Return a file's name, with that of its zip. The folders above it are not its own word."""
    found = _IN_A_ZIP.search(name)
    own = found[0] if found else re.split(r"[/\\]", name)[-1]
    return re.sub("(?<=[a-z])(?=[A-Z]{3})", " ", own.replace("/", " "))


def captions(heading: Heading) -> list[str]:
    """Return the title, with the sheet's name, and then each other thing that the file says."""
    title = ([heading.sheet_name], *(cells for _, cells in heading.titles))
    return ["\n".join(map(line_of, title)), *(line_of([each]) for each in heading.remarks)]


def named(texts: Sequence[str], signs: Mapping[str, re.Pattern[str]]) -> list[str]:
    """Return the alternatives that every text allows. One that names none has no say."""
    found = ([key for key, sign in signs.items() if sign.search(text)] for text in texts)
    said = [each for each in found if each]
    common = [key for key in signs if said and all(key in each for each in said)]
    if said and not common:
        both = dict.fromkeys(key for each in said for key in each)
        raise FileError(
            say(
                "its header, title and name disagree, as they say {}: correct the wrong one",
                ", ".join(both),
            )
        )
    return common
