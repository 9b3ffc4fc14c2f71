"""The words of a heading, however it is capitalised, accented or run together."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """`HourEnding [€]` as `hour ending eur`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:300])
    text = re.sub("[€$£]", " eur ", text.replace("%", " pct "))
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters).casefold()))


def says(words: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words))
