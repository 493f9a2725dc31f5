"""The check on the folders' includes can fail."""

import subprocess
import sys
from pathlib import Path

import pytest
from running import ROOT


@pytest.mark.parametrize(
    ("includes", "message"),
    [
        ({"engine/query/a.h": "engine/base/b.h", "engine/base/b.h": "stdio.h"}, ""),
        ({"engine/query/a.h": "stdio.h", "engine/base/b.h": "engine/query/a.h"}, "must not"),
        ({"tools/io/a.h": "engine/base/b.h", "engine/base/b.h": "stdio.h"}, "must not"),
        ({"tools/io/a.h": "io/text/b.h", "tools/io/text/b.h": "io/a.h"}, "circle"),
    ],
)
def test_wrong_includes_are_found(includes, message):
    for name, header in includes.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f'#include "{header}"\n')
    line = [sys.executable, ROOT / ".ci/layers.py", "."]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == bool(message)
    assert message in done.stderr
