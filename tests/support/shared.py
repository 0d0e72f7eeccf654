"""The reference material, which stands beside the checkout and is never copied into it."""

from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


def shared(relative):
    path = CHECKOUT.parent / "shared" / relative
    if not path.exists():
        pytest.skip(f"needs the reference material at ../shared/{relative}")
    return path
