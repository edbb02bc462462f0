"""Bytes to text. Digits are the same in every code page, so a wrong guess changes only words."""

import codecs
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = ("cp1251", "cp1253")
# The bytes of each script's everyday characters. Text in another script strays from them.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
    "cp932": rb"[\x81-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
}
_ALPHABET_WORD = re.compile(rb"[\xc0-\xdf]+|[\xc0-\xdf]?[\xb8\xdc-\xff]+")
_MICROMETRE = {
    b"\xa6\xccm": "gb18030",
    b"\xa3gm": "cp950",
    b"\x83\xcam": "cp932",
    b"\xa5\xecm": "cp949",
}
_ENOUGH_CHARACTERS = 10
_SAMPLE_BYTES = 1 << 16
_UNDECODED = re.compile("[\udc80-\udcff]")
_WESTERN_LETTER = re.compile("[\xb5\xc0-\xff]")
# A run of letters, or a byte that cp1252 lacks.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]")
_COMMON_ACCENTS = "äöüÄÖÜßéèêàç°µ".encode("cp1252")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")


class Decoded(NamedTuple):
    """`code_pages` is empty if nothing was guessed. The first was used; the others fit as well."""

    text: str
    code_pages: tuple[str, ...] = ()


def decode(data: bytes) -> Decoded:
    if encoding := _wide_encoding(data):
        # A file that is still being written can end in half a character.
        return Decoded(codecs.getincrementaldecoder(encoding)("replace").decode(data))
    data = data.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return Decoded(data.decode("utf-8"))
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    if _is_mostly_utf8(sample):
        text = data.decode("utf-8", "surrogateescape")
        return Decoded(_UNDECODED.sub(_as_western, text), ("UTF-8 mixed with cp1252",))
    pages = _code_pages(sample)
    return Decoded(data.decode(pages[0], "replace"), pages)


def is_binary(text: str) -> bool:
    start = text[:_SAMPLE_BYTES]
    return len(_CONTROL.findall(start)) > 4 + len(start) / 50


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    start = data[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "surrogateescape")
    return len(_WESTERN_LETTER.findall(text)) >= len(_UNDECODED.findall(text))


def _as_western(byte: re.Match[str]) -> str:
    return byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_pages(sample: bytes) -> tuple[str, ...]:
    """A table has too few words for statistics alone, so they only choose among pages that fit."""
    for unit, page in _MICROMETRE.items():
        if re.search(rb"(?<![\x80-\xff])" + re.escape(unit), sample):
            return (page,)
    # Lone accents are nearly always Western, and so are runs of only the commonest.
    if not _NOT_WESTERN.search(sample) or sample.translate(None, _COMMON_ACCENTS).isascii():
        return ("cp1252",)
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\x7e\x80-\xff]*", sample)
    pairs = re.findall(rb"[\x80-\xff].?", b" ".join(words))
    fitting = [page for page, pattern in _EVERYDAY.items() if _nearly_all(pattern, pairs)]
    if _nearly_all(_ALPHABET_WORD, re.findall(rb"[A-Za-z]?[\x80-\xff]+", sample)):
        fitting.insert(0, _likeliest(words, _ALPHABETS))
    if not fitting or len(set(pairs)) >= _ENOUGH_CHARACTERS:
        return (_likeliest(words, fitting or ("cp1252", "cp1250", *_ALPHABETS, *_EVERYDAY)),)
    return tuple(fitting)


def _nearly_all(pattern: bytes | re.Pattern[bytes], pieces: Sequence[bytes]) -> bool:
    return sum(bool(re.fullmatch(pattern, piece)) for piece in pieces) >= 0.9 * len(pieces)


def _likeliest(words: Sequence[bytes], pages: Sequence[str]) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=list(pages)).best()
    return best.encoding if best else pages[0]
