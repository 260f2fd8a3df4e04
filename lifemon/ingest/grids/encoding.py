"""Bytes to text. The choice rests on the start of a file, so it holds as the file grows."""

import codecs
import re
from dataclasses import dataclass

from lifemon.ingest.errors import UnreadableError
from lifemon.lexicon.vocabulary import own_words, words
from lifemon.problems.kinds.files import NotATable, UnknownEncoding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CENTRAL_WORDS = own_words("cp1250")
# Bytes that cp1252 lacks, and ř or ě where ø and ì are unlikely.
_CENTRAL_BYTES = re.compile(rb"[\x8d\x8f\x9d]|[PpTt]\xf8[ie\xed]|[a-z]\xec[a-z]")
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_INVISIBLE = ("\ufeff", "\u200b", "\u200e", "\u200f", "\x1a")
_STRAY = re.compile("[\udc80-\udcff]")
# Terminal colours, and zeros that pad a cell or that a logger has reserved to fill later.
_PADDING = re.compile('\x1b\\[[0-9;]*m|(?<!\x00)\x00++(?=[,;\t\n"]|$)|^\x00+', re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Encoding:
    codec: str = "utf-8"
    code_page: str | None = None  # for lines that are not UTF-8, as when two programs wrote a file

    def __str__(self) -> str:
        return self.code_page or self.codec.upper()

    def whole_lines(self, content: bytes) -> int:
        """How many bytes there are up to the last line end."""
        return max(self._after_last(end.encode(self.codec), content) for end in "\n\r")

    @staticmethod
    def _after_last(end: bytes, content: bytes) -> int:
        at = content.rfind(end)
        while at > 0 and at % len(end):
            at = content.rfind(end, 0, at + len(end) - 1)
        return at + len(end) if at >= 0 else 0

    def decode(self, content: bytes) -> str:
        """The text, with every line end as a newline."""
        try:
            text = content.decode(self.codec)
        except UnicodeDecodeError:
            if self.code_page is None:
                text = content.decode(self.codec, "replace")
            else:
                lines = content.splitlines(keepends=True)
                text = "".join(_decode_line(line, self.code_page) for line in lines)
        for mark in _INVISIBLE:
            text = text.replace(mark, "")
        if "\r" in text:
            text = text.replace("\r\n", "\n")
            if "\r" in text:  # doubled before a newline, or a line end by itself
                text = text.replace("\r\n", "\n").replace("\r", "\n")
        return _PADDING.sub("", text) if "\x00" in text or "\x1b" in text else text


def _decode_line(line: bytes, code_page: str) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        mostly = line.decode("utf-8", "surrogateescape")
    strays = _STRAY.findall(mostly)
    if sum(not char.isascii() for char in mostly) < 2 * len(strays) + 1:
        return line.decode(code_page, "replace")
    return _STRAY.sub(lambda odd: bytes([ord(odd[0]) & 0xFF]).decode(code_page, "replace"), mostly)


def detect_encoding(content: bytes, configured: str | None, *, finished: bool) -> Encoding:
    """By byte-order mark, by zero bytes, as UTF-8, or else by the set or likeliest code page."""
    encoding = Encoding(_wide_codec(content, configured) or "utf-8")
    start = content[:4096].decode(encoding.codec, "replace")
    if len(_CONTROLS.findall(_PADDING.sub("", start))) > len(start) / 50 + 1:
        raise UnreadableError(NotATable("binary"))
    if encoding.codec != "utf-8":
        return encoding
    try:
        (content if finished else content[: encoding.whole_lines(content)]).decode("utf-8")
    except UnicodeDecodeError as error:
        if configured and codecs.lookup(configured).name not in ("utf-8", "utf-8-sig"):
            return Encoding(code_page=configured)
        return Encoding(code_page=_likeliest_code_page(content, error.start))
    return encoding


def _wide_codec(content: bytes, configured: str | None) -> str | None:
    for mark, codec in _MARKS:
        if content.startswith(mark):
            return codec
    start = content[:200].rstrip(b"\x00")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    name = codecs.lookup(configured or "utf-8").name
    return name if name in dict(_MARKS).values() else None


def _likeliest_code_page(content: bytes, first_odd_byte: int) -> str:
    line = content[first_odd_byte : first_odd_byte + 2000].splitlines()[0]
    before = content[max(0, first_odd_byte - 200) : first_odd_byte]
    evidence = content[: min(first_odd_byte, 2000)] + b" " + before + line
    if _CENTRAL_WORDS.intersection(words(evidence.decode("cp1250", "replace"))):
        return "cp1250"
    if _OTHER_SCRIPT.search(line):
        raise UnreadableError(UnknownEncoding(), content.count(b"\n", 0, first_odd_byte) + 1)
    return "cp1250" if _CENTRAL_BYTES.search(before[-1:] + line) else "cp1252"
