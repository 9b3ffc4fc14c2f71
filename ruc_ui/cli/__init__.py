"""The `ruc` command. A command imports what it needs only when it runs, to start quickly."""
