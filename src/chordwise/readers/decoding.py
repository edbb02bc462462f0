"""Bytes to text. Digits are the same in every code page, so a wrong guess changes only words."""

import codecs
import re

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "cp949", "cp950", "gb18030"]
_SAMPLE_BYTES = 1 << 16
_UNDECODED = re.compile("[\udc80-\udcff]")
_WESTERN_LETTER = re.compile("[\xb5\xc0-\xff]")
# A run of letters, a byte that cp1252 lacks, or µm in Japanese, Korean or Chinese.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|(\x83\xca|\xa5\xec|\xa6\xcc)m")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    if encoding := _wide_encoding(data):
        # A file that is still being written can end in half a character.
        return codecs.getincrementaldecoder(encoding)("replace").decode(data), None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8"), None
    except UnicodeDecodeError:
        pass
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    if _is_mostly_utf8(sample):
        text = data.decode("utf-8", "surrogateescape")
        return _UNDECODED.sub(_as_western, text), "UTF-8 mixed with cp1252"
    encoding = _code_page(sample)
    return data.decode(encoding, "replace"), encoding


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


def _code_page(sample: bytes) -> str:
    # A table has too few words for statistics, and lone accents are nearly always Western.
    if not _NOT_WESTERN.search(sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", sample))
    best = from_bytes(words, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
