"""Settings, rule tables and logging: how this installation is set up."""
