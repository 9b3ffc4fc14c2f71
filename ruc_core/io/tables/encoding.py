"""Bytes to text, for files saved in Unicode or in a Windows code page."""

import codecs
import re
import unicodedata
from collections.abc import Iterable

from ruc_core.case import Note, NoteType, quoted
from ruc_core.errors import Fault, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 200_000
_MOST_NAMES = 200
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
# What a word of each script looks like. Chinese, Japanese and Korean bytes overlap, so each is
# tried in its narrow national standard first; a statistical detector needs far more text than ids.
_SCRIPTS = (
    ("cp1251", "cp1251", r"[А-ЯЁІЇЄҐ]*|[А-ЯЁІЇЄҐ]?[а-яёіїєґ]*"),
    ("euc_kr", "cp949", r"[\uac00-\ud7a3]*"),
    ("gb2312", "gb18030", r"[üéèêáàíìóòúù·]|[\u4e00-\u9fff\u3000-\u303f\uff01-\uff5e]*"),
    ("shift_jis", "cp932", r"[\u4e00-\u9fff\u3000-\u30ff\uff01-\uff5e]*"),
    ("big5", "cp950", r"[\u4e00-\u9fff\u3000-\u303f\uff01-\uff5e]*"),
    ("gb18030", "gb18030", r"[\u4e00-\u9fff\u3000-\u303f\uff01-\uff5e]*"),
)
# No doubled first consonant, no rare vowel, and at most a k, n, l, m, p or ng to end on.
_USUAL_SYLLABLE = re.compile(
    "[^\u1101\u1104\u1108\u110a\u110d][^\u1164\u116b\u1170][\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
_LANGUAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "gb18030": "Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "MS-DOS",
    "mac_roman": "Macintosh",
}
# Polish, Czech and Slovak letters that the Western page would show as symbols, or not at all.
_CENTRAL = re.compile(rb"[\x8d\x8f\x9d]|[\xa3\xa5\xaf\xbc][a-z\xe0-\xff]|[a-z][\xb3\xb9\xbe\xbf]")


def decode(data: bytes, file: str, code_page: str | None = None, settable: bool = True) -> str:
    """The text, with plain line ends. `code_page` is used only for bytes that are not Unicode."""
    encoding = encoding_of(data, code_page)
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        setting = ", or give the setting encoding" * (settable and not _unicode_kind(data))
        cause = f"is not valid {encoding} text; save it as CSV UTF-8{setting}"
        raise InputError(Fault(cause, file, row)) from None
    if "\0" in text:
        raise InputError(Fault("is not a text file; save it as CSV UTF-8", file))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def encoding_of(data: bytes, code_page: str | None) -> str:
    return _unicode_kind(data) or code_page or guess_code_page([data]) or "utf-8"


def check_code_page(name: str) -> str:
    """The name, if it is an encoding in which CSV can be written. Raises ValueError if not."""
    try:
        if "utf" in codecs.lookup(name).name or b"a,\\n.+\n".decode(name) == "a,\\n.+\n":
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError(f"{quoted(name)} is not a known code page; write it as cp1252 or gbk")


def guess_code_page(files: Iterable[bytes], names: Iterable[str] = ()) -> str | None:
    """One page for all the files that are not Unicode, so that their ids agree. None if all are.

    The page that spells most of the `names` expected in them is taken before any other.
    """
    if not (sample := _legacy_sample(files)):
        return None
    guess = _by_script(sample)
    telling = [name for name in names if not name.isascii()][:_MOST_NAMES]

    def spelt(page: str) -> int:
        text = sample.decode(page, errors="replace")
        return sum(len(name) for name in telling if name in text)

    return max([guess, *_LANGUAGES], key=spelt) if telling else guess


def guess_note(what: str, files: Iterable[bytes], page: str, setting: str = "") -> str:
    """Names the guess, with a word as it was read. `setting` is one that overrides it."""
    text = _legacy_sample(files).decode(page, errors="replace")
    word = next((each for each in re.split(r'[\n,;\t|"]', text) if not each.isascii()), "")
    other = f", or give {setting}" if setting else ""
    return Note(
        f"{what} is not Unicode, and was read as {page} ({_LANGUAGES[page]}), which gives "
        f"{quoted(word)}. If that is wrong, save it as CSV UTF-8{other}.",
        NoteType.ENCODING_GUESSED,
    )


def _legacy_sample(files: Iterable[bytes]) -> bytes:
    legacy = [data for data in files if _unicode_kind(data) is None and not _mostly_utf8(data)]
    return b"\n".join(_foreign_lines(data) or data[:_SAMPLE_BYTES] for data in legacy)


def _by_script(sample: bytes) -> str:
    words = [word for word in _WORD.findall(sample) if not word.isascii()]
    if not _looks_latin(words):
        for narrow, page, shape in _SCRIPTS:
            if _reads_as(sample, narrow, shape) and (page != "cp949" or _sounds_korean(sample)):
                return page
    return "cp1250" if _CENTRAL.search(sample) else "cp1252"


def _sounds_korean(sample: bytes) -> bool:
    """Half of all Chinese characters read as Hangul too, but often as syllables that names lack."""
    syllables = set(re.findall(r"[\uac00-\ud7a3]", sample.decode("euc_kr")))
    usual = [_USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", each)) for each in syllables]
    return len(usual) > 1 and sum(map(bool, usual)) >= 0.8 * len(usual)


def _unicode_kind(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    try:
        data.isascii() or data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _mostly_utf8(data: bytes) -> bool:
    """Such a file has a stray byte. Reading it all as a code page would garble the rest."""
    text = _foreign_lines(data).decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    return sum(not letter.isascii() for letter in text) - stray > stray


def _foreign_lines(data: bytes) -> bytes:
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 20, 0) if first else 0
    lines = data[start : start + _SAMPLE_BYTES].splitlines()
    whole = lines[:-1] if start + _SAMPLE_BYTES < len(data) else lines
    return b"\n".join(line for line in whole if not line.isascii())


def _looks_latin(words: list[bytes]) -> bool:
    """Accents are scattered among plain letters, where other scripts fill whole words."""
    long_words = [word for word in words if len(word) > 1]
    letters = b"".join(long_words)
    accents = sum(byte > 127 for byte in letters)
    return accents <= 0.5 * len(letters) and not any(
        re.search(rb"[\x80-\xff]{4}", word) for word in long_words
    )


def _reads_as(sample: bytes, encoding: str, shape: str) -> bool:
    try:
        text = sample.decode(encoding)
    except UnicodeDecodeError:
        return False
    runs = re.findall(r"[^\x00-\x7f\xa0№«»–—]+", text)
    return sum(bool(re.fullmatch(shape, run)) for run in runs) >= 0.8 * len(runs)
