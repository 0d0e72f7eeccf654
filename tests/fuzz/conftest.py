import os


def pytest_configure(config):
    config.addinivalue_line("markers", "long: run only by `make fuzz`")


def pytest_collection_modifyitems(config, items):
    """They are deselected and not skipped, since in CI a skip fails."""
    if "FUZZ_SECONDS" not in os.environ:
        long = [each for each in items if each.get_closest_marker("long")]
        config.hook.pytest_deselected(items=long)
        items[:] = [each for each in items if not each.get_closest_marker("long")]
