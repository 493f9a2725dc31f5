"""Tries an installed wheel, beside README.md: installed.py plain|files

The environment is not activated, and PATH does not lead to it unless a test says so.
"""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

BIN = Path(sys.executable).parent
README = Path("README.md").read_text()


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)
    assert found, language
    return found


def run_commands(script):
    subprocess.run(["/bin/bash", "-euo", "pipefail", "-c", script], env={"PATH": BIN}, check=True)
    for name in re.findall(r"-o (\S+)", script):
        assert Path(name).stat().st_size > 0, name


def rangefold(line, program=BIN / "rangefold"):
    return subprocess.run([program, *line.split()], capture_output=True, text=True, check=False)


def check_notices():
    files = importlib.metadata.files("rangefold")
    (notice,) = [file for file in files if file.name == "NOTICE"]
    packages = dict(re.findall(r"(?m)^(\w+)\S*: package (\S+),", notice.read_text()))
    bundled = {file.name.split("-")[0] for file in files if file.parts[0] == "rangefold.libs"}
    assert {"libhwloc", "libjemalloc", "libgomp", "libpng16"} <= bundled
    for name in [*bundled, "xxhash"]:
        assert "Copyright" in (notice.locate().parent / packages[name] / "copyright").read_text()


def without_the_extra():
    check_notices()
    assert (BIN / "rangefold").read_bytes().startswith(b"\x7fELF")
    for script in blocks("sh")[:2]:
        run_commands(script)
    exec(blocks("python")[0], {})
    run_commands("rangefold count points.npy --grid 40x30 -o map.png")
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")

    refused = rangefold("count points.npy -r 0.01 -o counts.parquet")
    assert refused.returncode == 1, refused
    assert "pip install '.[files]'" in refused.stderr, refused
    assert not Path("counts.parquet").exists()


def with_the_extra():
    import pyarrow as pa
    import pyarrow.parquet as pq

    for script in blocks("sh"):
        run_commands(script)
    for program in blocks("python"):
        exec(program, {})

    pq.write_table(pa.table({"x": [0.0, 3, 9], "y": [0.0, 4, 9]}), "three.parquet")
    Path("/tmp/link").symlink_to(BIN / "rangefold")
    for program in [BIN / "rangefold", "/tmp/link"]:
        done = rangefold("count three.parquet -r 5 -o counts.parquet", program)
        assert done.returncode == 0, done
        assert pq.read_table("counts.parquet")["count"].to_pylist() == [2, 2, 1]
        Path("counts.parquet").unlink()


{"plain": without_the_extra, "files": with_the_extra}[sys.argv[1]]()
