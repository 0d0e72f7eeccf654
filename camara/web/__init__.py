"""The service's face over HTTP. Like the command line, it holds no rules and no SQL."""
