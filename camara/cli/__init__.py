"""The command line: each command parses a request, calls one use case and shows the result.

Commands import what they need when they run, so that `camara --help` starts at once.
"""
