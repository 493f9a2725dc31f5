"""Frames to and from the program that started the converter: typed arrays, and messages.

tools/io/converter/process.h is the other end.
"""

import os
import select
import struct
import threading
from typing import Any

BYTES, INTEGERS, REALS, TRUTHS = "B", "q", "d", "?"

_HEADER = struct.Struct("=IIQ")
_MARK = 0x31574652
_MESSAGE_BYTES = 1600


class Refusal(Exception):
    """A failure whose text is for the user. The program puts the file's name before it."""


class UsageError(Refusal):
    """A refusal that is the fault of the command line."""


class Wire:
    """Takes over standard input and output, so that nothing a library prints gets among frames."""

    def __init__(self) -> None:
        self._input = os.fdopen(os.dup(0), "rb")
        self._output = os.dup(1)
        os.dup2(2, 1)
        threading.Thread(target=self._end_with_the_program, daemon=True).start()

    def _end_with_the_program(self) -> None:
        watch = select.poll()
        watch.register(self._output, select.POLLHUP)
        watch.poll()
        os._exit(1)

    def send(self, kind: str, *parts: Any) -> None:
        """Sends contiguous buffers, whose elements must be of that kind already, as one frame."""
        views = [view.cast("B") for part in parts if (view := memoryview(part)).nbytes]
        header = _HEADER.pack(_MARK, ord(kind), sum(map(len, views)))
        for rest in (memoryview(header), *views):
            while rest:
                rest = rest[os.write(self._output, rest) :]

    def send_text(self, text: str) -> None:
        self.send(BYTES, text.encode(errors="surrogateescape"))

    def send_integers(self, *values: int) -> None:
        self.send(INTEGERS, struct.pack(f"={len(values)}q", *values))

    def send_reals(self, *values: float) -> None:
        self.send(REALS, struct.pack(f"={len(values)}d", *values))

    def _send_message(self, kind: str, text: str) -> None:
        line = " ".join(text.split()).encode(errors="replace")[:_MESSAGE_BYTES]
        self.send(kind, line.decode(errors="ignore").encode())

    def note(self, text: str) -> None:
        """Tells the user something, about a run that goes on."""
        self._send_message("N", text)

    def fail(self, text: str, usage: bool = False) -> None:
        self._send_message("U" if usage else "E", text)

    def at_end(self) -> bool:
        """Waits for the next frame, and tells whether there is none."""
        return not self._input.peek(1)

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        if self._input.readinto(data) != size:
            raise Refusal("the converter's input ended early")
        return data

    def receive_any(self) -> tuple[str, bytearray]:
        """The next frame's kind and bytes."""
        mark, kind, size = _HEADER.unpack(self._read(_HEADER.size))
        if mark != _MARK:
            raise Refusal("the converter and the program are of different versions")
        return chr(kind), self._read(size)

    def receive(self, kind: str) -> bytearray:
        """The bytes of the next frame, which must be of that kind."""
        found, data = self.receive_any()
        if found != kind:
            raise Refusal("the converter and the program are of different versions")
        return data

    def receive_descriptor(self) -> int:
        """Asks for it first, since it would be lost if it were read ahead with other frames."""
        import socket  # noqa: PLC0415 (Few conversions need it.)

        self.send_integers()
        with socket.socket(fileno=os.dup(self._output)) as channel:
            descriptors = socket.recv_fds(channel, 1, 1)[1]
        if not descriptors:
            raise Refusal("the converter was not given the file")
        return descriptors[0]

    def receive_text(self) -> str:
        return self.receive(BYTES).decode(errors="surrogateescape")

    def receive_integers(self) -> list[int]:
        return list(memoryview(self.receive(INTEGERS)).cast("q"))

    def receive_reals(self) -> list[float]:
        return list(memoryview(self.receive(REALS)).cast("d"))
