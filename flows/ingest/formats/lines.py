"""Cuts a stream of text into runs of whole lines."""

import codecs
import re
from collections.abc import Callable, Iterator

import numpy as np

from flows.ingest.formats.encoding import is_byte_wise, marked_encoding
from flows.ingest.refusal import MAX_LINE_BYTES, NoTableError, RefusalError

CHUNK_BYTES = 4 << 20
_START_BYTES = 1 << 16
_LONE_CR = re.compile(rb"\r[^\n]")
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])
_LINES_SEARCHED = 200


class LineStream:
    """Bytes in which ASCII stands for itself, and a line ends with a line feed."""

    def __init__(self, read: Callable[[int], bytes], encoding: str | None) -> None:
        self._read, self._pending = read, b""
        start = read(_START_BYTES)
        # What the file is known to be in, and what the bytes given out are in.
        self.declared = marked_encoding(start[:4096]) or (
            None if is_byte_wise(encoding or "utf-8") else encoding
        )
        self.encoding = "utf-8" if self.declared else None
        self._decoder = None
        if self.declared not in (None, "utf-8"):
            self._decoder = codecs.getincrementaldecoder(str(self.declared))("replace")
        start = self._as_bytes(start).removeprefix(codecs.BOM_UTF8)
        if len(start) - len(start.translate(None, _CONTROL)) > len(start) / 16 and not _is_padded(start):
            raise NoTableError(
                "this is not text, a workbook, Parquet or an archive of them; save it as CSV or xlsx"
            )
        self._odd_ends = bool(_LONE_CR.search(start)) or (b"\n" not in start and start.endswith(b"\r"))
        self._pending = start

    def take(self, first_line: int, size: int, cut: Callable[[bytes], int] | None = None) -> bytes:
        """About `size` bytes of whole lines; empty at the end. Only the file's last line may lack its end."""
        data, self._pending = self._pending, b""
        while True:
            more = self._read(size)
            data += self._as_bytes(more)
            if self._odd_ends:
                data = _with_line_feeds(data, last=not more)
            _refuse_long_line(data, first_line)
            if not more:
                return data
            if end := (cut(data) if cut else data.rfind(b"\n") + 1):
                self._pending = data[end:]
                return data[:end]

    def give_back(self, data: bytes) -> None:
        self._pending = data + self._pending

    def _as_bytes(self, raw: bytes) -> bytes:
        return self._decoder.decode(raw, final=not raw).encode(errors="replace") if self._decoder else raw


def count_lines(data: bytes) -> int:
    ends = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    return int(ends) + (data[-1:] not in (b"", b"\n"))


def record_end(data: bytes, separator: bytes, width: int) -> int:
    """The last line end that is not inside a quoted field, as far as the lines before it show."""
    last = end = data.rfind(b"\n") + 1
    for _ in range(_LINES_SEARCHED):
        if not end:
            break
        start = data.rfind(b"\n", 0, end - 1) + 1
        line = data[start:end]
        if line.count(b'"') % 2 == 0 and line.count(separator) >= width - 1:
            return end
        end = start
    return last


def pieces(data: bytes, size: int, separator: bytes, width: int) -> Iterator[bytes]:
    """`data` in runs of whole records of about `size` bytes."""
    start = 0
    while len(data) - start > size:
        window = data[start : max(start + size, data.find(b"\n", start) + 1)]
        end = start + (record_end(window, separator, width) or len(data))
        yield data[start:end]
        start = end
    if start < len(data):
        yield data[start:]


def _is_padded(start: bytes) -> bool:
    """Whether this is text whose only control code is the zero that pads fixed-width exports."""
    text = start.replace(b"\0", b"")
    return b"\n" in text and len(text.translate(None, _CONTROL)) == len(text) and not start.startswith(b"\0")


def _with_line_feeds(data: bytes, last: bool) -> bytes:
    # A final CR may be the first half of CR LF.
    body = data if last else data.rstrip(b"\r")
    return body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") + data[len(body) :]


def _refuse_long_line(data: bytes, first_line: int) -> None:
    start = 0
    while len(data) - start > MAX_LINE_BYTES:
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            line = first_line + data.count(b"\n", 0, start)
            raise RefusalError(f"line {line} is longer than the limit of {MAX_LINE_BYTES:,} bytes")
        start = end + 1
