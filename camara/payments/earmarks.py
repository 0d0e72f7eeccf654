"""Transfers that pay no document: their concept sets them aside for the safety net."""

import re

from camara.core.text import unaccented

FUND_CONCEPT, STUDY_CONCEPT = "FONDO", "ESTUDIO"

_EARMARK = re.compile(r"\b(GARANTIA|RESERVA|COBERTURA)[ -]?([0-9]{3,9})\b")
_COLLATERAL = re.compile(r"\b(GARANTIA|RESERVA|LLAMADA|COLATERAL)S?(?![A-Z])")
_WORDS = {"guarantee": "GARANTIA", "reserve": "RESERVA", "cover": "COBERTURA"}


def concept_of_deposit(purpose: str, contract: int) -> str:
    return f"{_WORDS[purpose]} {contract:03}"


def concept_of_cover(part: int) -> str:
    """For what a letter's issuer or the credit line pays on a draw."""
    return f"{_WORDS['cover']} {part:03}"


def names_the_fund(text: str) -> bool:
    """Tell whether a concept means the working-capital fund, in a portfolio that has one."""
    return bool(re.search(rf"\b{FUND_CONCEPT}\b", text.upper())) and not earmark(text)


def names_a_study(text: str) -> bool:
    """Tell whether a concept means the fee for a credit report."""
    return bool(re.search(rf"\b{STUDY_CONCEPT}\b", text.upper()))


def speaks_of_collateral(text: str) -> bool:
    return bool(_COLLATERAL.search(unaccented(text).upper()))


def earmark(text: str) -> tuple[str, int] | None:
    """`guarantee` or `reserve` with a contract, or `cover` with a draw's part."""
    found = _EARMARK.search(unaccented(text).upper())
    uses = {word: use for use, word in _WORDS.items()}
    return (uses[found[1]], int(found[2])) if found else None
