"""A bound on JSON that is parsed whole: a value of two bytes takes a hundred in memory."""

MAX_JSON_VALUES = 3_000_000
TOO_MANY_VALUES = f"JSON may have at most {MAX_JSON_VALUES:,} values"


def has_too_many_values(data: bytes) -> bool:
    """Each value follows a comma or a bracket. Those inside strings count too, which is safe."""
    return sum(map(data.count, b",[{")) > MAX_JSON_VALUES
