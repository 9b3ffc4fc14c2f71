"""`ruc check`"""

import argparse
from dataclasses import asdict

from ruc_core.case import Network, case_digest, cautions
from ruc_core.errors import InputError
from ruc_core.text import count
from ruc_ui.cli import arguments
from ruc_ui.cli.facts import case_facts, say_case
from ruc_ui.cli.streams import say, say_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_case(parser)
    arguments.add_json(parser)


def run(args: argparse.Namespace) -> None:
    try:
        case = arguments.open_case(args, tell_guesses=False)  # its notes are printed whole
        Network(case)  # refuses reactances that cancel
    except InputError as error:
        if args.json:
            say_json({"valid": False, "faults": [asdict(fault) for fault in error.faults]})
        raise
    if args.json:
        facts = case_facts(case) | {"case_fingerprint": case_digest(case)}
        say_json({"valid": True, "faults": [], **facts})
    else:
        slips = len(cautions(case))
        verdict = f"can be planned, with {count(slips, 'warning')}" if slips else "no faults found"
        say(f"{case.title}: {verdict}\n")
        say_case(case)
