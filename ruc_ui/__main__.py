"""`python -m ruc_ui` is the `ruc` command."""

from ruc_ui.cli.main import run

if __name__ == "__main__":
    run()
