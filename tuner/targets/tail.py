"""The end of a stream of output, in bounded memory."""

import re

CHUNK = 1 << 16
STORED_CHARACTERS = 4000  # of a run's standard error

_KEPT = 1 << 18
_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class Tail:
    """Keeps at least the last quarter of a megabyte, and the last match of each pattern in what it drops."""

    def __init__(self, wanted: re.Pattern[str] | None = None, also: re.Pattern[str] | None = None) -> None:
        self._wanted = wanted
        self._content = bytearray()
        self._earlier: dict[re.Pattern[str], re.Match[str] | None] = {p: None for p in (wanted, also) if p}

    def add(self, chunk: bytes) -> None:
        self._content += chunk
        if len(self._content) > 2 * _KEPT:
            excess = len(self._content) - _KEPT
            cut = self._content.rfind(b"\n", 0, excess) + 1 or excess
            self._earlier = {each: self._search(each, self._content[:cut]) for each in self._earlier}
            del self._content[:cut]

    @property
    def text(self) -> str:
        return _decoded(self._content)

    def last_match(self, pattern: re.Pattern[str] | None = None) -> re.Match[str] | None:
        """Of one of its patterns, by default `wanted`."""
        pattern = pattern or self._wanted
        return pattern and self._search(pattern, self._content)

    def _search(self, pattern: re.Pattern[str], content: bytearray) -> re.Match[str] | None:
        latest = self._earlier[pattern]
        for match in pattern.finditer(_decoded(content)):
            latest = match
        return latest


def stored(text: str) -> str | None:
    """As much of the end of some output as the store keeps."""
    return text[-STORED_CHARACTERS:] if text.strip() else None


def _decoded(content: bytearray) -> str:
    return _COLOURS.sub("", content.decode(errors="replace")).replace("\r\n", "\n")
