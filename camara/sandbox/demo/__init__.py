"""Scenarios played on generated data, in a sandbox that belongs to the demo alone."""
