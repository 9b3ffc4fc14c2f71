"""The dashboard, the reports and the `ruc` command. No Python name in here is public."""
