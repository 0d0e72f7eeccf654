"""What a service gives back."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Reply:
    """One page, as the service sent it. `name` says what was asked."""

    name: str
    content: bytes
    # If the service does not have this page, why not. It then has no content.
    problem: str = ""
