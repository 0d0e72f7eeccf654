"""Simulated outside parties behind their real protocols, and the demo that runs against them."""
