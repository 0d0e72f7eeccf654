"""A bound on JSON that is parsed whole: a value of two bytes takes a hundred in memory."""

from camara.core.messages import say

MAX_JSON_VALUES = 3_000_000
TOO_MANY_VALUES = say("JSON may have at most {:,} values", MAX_JSON_VALUES)


def has_too_many_values(data: bytes) -> bool:
    """Each value follows a comma or a bracket. Those inside strings count too, which is safe."""
    return sum(map(data.count, b",[{")) > MAX_JSON_VALUES
