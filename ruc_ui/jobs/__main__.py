"""`python -m ruc_ui.jobs ID` is how the server starts a job's process."""

import sys

from ruc_ui.jobs.worker import run

if __name__ == "__main__":
    sys.exit(run(sys.argv[1]))
