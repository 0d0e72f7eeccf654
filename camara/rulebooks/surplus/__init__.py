"""Surplus-energy agreements, each of which has its own two sides and no annual statement."""
