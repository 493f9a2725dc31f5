"""rangefold-convert COMMAND ARGUMENT...: runs `main(wire, arguments)` of the command's module."""

import contextlib
import gc
import importlib
import os
import sys
from typing import NoReturn

from .wire import Refusal, UsageError, Wire

_MODULES = {"read": "reading", "write": "writing", "systems": "systems"}

# pyarrow and pyogrio import these if they are installed, which takes longer than most conversions.
_UNWANTED = (
    *("pandas", "geopandas", "shapely", "cloudpickle"),
    *("pyarrow._azurefs", "pyarrow._gcsfs", "pyarrow._hdfs", "pyarrow._s3fs"),
)


def _explain(error: BaseException) -> str:
    if isinstance(error, ModuleNotFoundError):
        return (
            f"the converter lacks the Python package {(error.name or '').partition('.')[0]}; "
            "in Rangefold's checkout, run: pip install '.[files]'"
        )
    if isinstance(error, MemoryError):
        return "the converter is out of memory"
    if isinstance(error, Refusal):
        return str(error)
    return f"the converter failed: {str(error) or type(error).__name__}"


def _prepare() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # NumPy would start a thread for each core.
    os.environ["PROJ_NETWORK"] = "OFF"
    gc.disable()  # Imports make many objects and no garbage.
    for name in _UNWANTED:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def main() -> NoReturn:
    if len(sys.argv) < 2 or sys.argv[1] not in _MODULES:
        print("rangefold-convert: the rangefold program starts this by itself", file=sys.stderr)
        sys.exit(2)
    _prepare()
    wire = Wire()
    try:
        command = importlib.import_module(f"{__package__}.{_MODULES[sys.argv[1]]}")
        command.main(wire, sys.argv[2:])
    except BaseException as error:  # A panic in a library written in Rust is no Exception.
        with contextlib.suppress(OSError):
            wire.fail(_explain(error), usage=isinstance(error, UsageError))
        os._exit(1)
    # Unloading the libraries is slow, so a command closes what it writes before it returns.
    os._exit(0)


if __name__ == "__main__":
    main()
