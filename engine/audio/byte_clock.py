"""Time stamps for a bare stream such as MP3, which has none, so that sound keeps its place after damage."""

from typing import BinaryIO

from engine.audio.containers import after_tags

SYNC_BYTES = {"mp3": 0xFF, "aac": 0xFF, "ac3": 0x0B, "eac3": 0x0B}  # what each frame starts with, by FFmpeg's format
SEARCH_BYTES = 2**20


class ByteClock:
    """Bytes that hold no frame last as long as that many have lasted so far. That is exact at a constant bit rate."""

    def __init__(self, file: BinaryIO, sync_byte: int) -> None:
        self._file, self._sync_byte = file, sync_byte
        self._packet_start = self._packet_stop = self._counted_to = after_tags(file, 0)
        self._elapsed_s, self._good_s, self._good_bytes = 0.0, 0.0, 0
        self.is_junk = self.is_tag = False  # of the last packet. Tags between files that were joined take no time

    def meet(self, packet: bytes) -> None:
        """Take the stream's next packet. FFmpeg may hand over what precedes a frame as a part of it, or skip that."""
        self._packet_start = self._find(packet)
        self._packet_stop = self._packet_start + len(packet)
        self.is_junk = bool(self._good_bytes and packet) and packet[0] != self._sync_byte
        if self.is_junk or self._packet_start > self._counted_to:
            self._counted_to = after_tags(self._file, self._counted_to)
        self.is_tag = bool(packet) and self._packet_start < self._counted_to
        if self.is_tag:
            self._counted_to = max(self._counted_to, self._packet_stop)

    def stamp_s(self, seconds: float, packet_s: float) -> float:
        """Return the time of a frame from the last packet. It is shorter than the packet if its start was trimmed."""
        if self._good_bytes and self._packet_start > self._counted_to:
            lost_s = (self._packet_start - self._counted_to) * self._good_s / self._good_bytes
            self._elapsed_s += round(lost_s / seconds) * seconds
        self._good_s += seconds if self._good_bytes else max(seconds, packet_s)
        self._good_bytes += self._packet_stop - self._packet_start
        self._counted_to, self._elapsed_s = self._packet_stop, self._elapsed_s + seconds
        return self._elapsed_s - seconds

    def _find(self, packet: bytes) -> int:
        """FFmpeg's own positions leave out the bytes that it skips in AAC."""
        for size in (len(packet), SEARCH_BYTES):
            self._file.seek(self._packet_stop)
            if (found := self._file.read(size).find(packet)) >= 0:
                return self._packet_stop + found
        return self._packet_stop
