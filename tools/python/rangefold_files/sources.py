"""What the readers of all formats share. Each has a function `open_source(Opening) -> Source`."""

from contextlib import ExitStack

from .wire import Wire

BATCH_ROWS = 1 << 16
DETECT_HEADER, HEADER_PRESENT, HEADER_ABSENT = range(3)


class Opening:
    """A file to open, and how. What `cleanup` is given lasts until the file is closed."""

    def __init__(
        self, key: str, path: str, layer: str, header: int, threads: int, cleanup: ExitStack
    ) -> None:
        self.key = key
        self.path = path
        self.layer = layer
        self.header = header
        self.threads = threads
        self.cleanup = cleanup
        self.notes: list[str] = []


class Source:
    """An open file."""

    def describe(self, wire: Wire) -> None:
        """Sends what the program cannot learn from the file by itself."""

    def send(self, wire: Wire, first: int, end: int, wanted: list[int]) -> None:
        """Sends what is wanted of the rows from `first` to `end`, in batches that are not empty."""
        raise NotImplementedError
