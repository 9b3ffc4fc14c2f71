"""Standard output and error, safe for any name, any console and a reader that leaves early."""

import codecs
import contextlib
import io
import json
import os
import re
import sys
from collections.abc import Iterator

# Control characters would let a name from a case move the cursor or retitle the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_PLAIN = {"±": "+/-", "×": "x", "−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "·": "."}
_PLAIN |= {"…": "...", "’": "'", "\u00a0": " ", "\u202f": " "}


def printable(text: object) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(text: object = "") -> None:
    """A result, on standard output."""
    print(printable(text))


def say_json(content: object) -> None:
    """Pure ASCII, so it survives any console's encoding. NaN and infinity become null."""
    standard = json.loads(json.dumps(content), parse_constant=lambda name: None)
    print(json.dumps(standard))


def tell(text: object) -> None:
    """Progress or a complaint, on standard error. Losing it must not lose the result."""
    with contextlib.suppress(OSError):
        print(printable(text), file=sys.stderr, flush=True)


@contextlib.contextmanager
def output_aside() -> Iterator[None]:
    """What a user's function or its solver prints goes to standard error, and spoils no result."""
    with contextlib.ExitStack() as undo:
        with contextlib.suppress(OSError):  # a stream that is closed needs no care
            sys.stdout.flush()
            undo.callback(os.close, kept := os.dup(1))
            os.dup2(2, 1)  # for C libraries and child processes
            undo.callback(os.dup2, kept, 1)
        undo.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield


def never_fail_to_encode() -> None:
    """Spell out what the console cannot show: `+/-` for `±`, and `\\u7389` for the rest."""
    codecs.register_error("ruc", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ruc")


def discard_output() -> None:
    """Keep Python from complaining, at exit, about output that has nowhere to go."""
    with contextlib.suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def drop_unwritable_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        discard_output()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    unknown = error.object[error.start : error.end]
    return "".join(_PLAIN.get(letter, ascii(letter)[1:-1]) for letter in unknown), error.end
