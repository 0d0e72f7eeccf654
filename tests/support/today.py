"""Reading Today as tests need it."""


def listed(world, do):
    """Return the deadline and the amount of each task of one kind."""
    return [(each["due_on"], each["amount"]) for each in world.json("today") if each["do"] == do]


def told(world, do):
    return " ".join(each["task"] for each in world.json("today") if each["do"] == do)


def set_controls(world, **controls):
    lines = "".join(f"{name} = {str(value).lower()}\n" for name, value in controls.items())
    path = world.home / "camara.toml"
    path.write_text(f"{path.read_text().partition('[controls]')[0]}\n[controls]\n{lines}")
