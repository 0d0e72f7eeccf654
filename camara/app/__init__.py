"""The use cases, in `cases`, with their follow-ups and the wiring of settings to adapters."""
