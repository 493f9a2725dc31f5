"""Text tables give the clean file's result, or a message."""

import csv
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from running import answers, refusal, rows, run, write

CLEAN = "name,x,y,w\nSão,1.5,-2.25,1000\nb c,1.75,-2,20\nd,9,0.5,3\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace("b c", '"b c"').replace(",", "   "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": SEMICOLONS,
    "decimal commas in quotes": re.sub("[^;\n]+", r'"\g<0>"', SEMICOLONS).replace(";", ","),
    "grouped digits": SEMICOLONS.replace("1000", "1.000"),
    "padding": CLEAN.replace(",", " , ").replace("x", "X"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "comments": "# it's \"odd\n" + CLEAN.replace("\nd", "\n# e,1,2,3\nd"),
    "commented header": "# " + CLEAN,
    "titles": "Sites, north\nExported,2024,,\n\n" + CLEAN,
    "signs": CLEAN.replace("-", "\u2212").replace(",9", ",+9"),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(spelling):
    write("p.csv", SPELLINGS[spelling])
    output = run("sum p.csv -r 0.36 --weight w --keep name").stdout.decode()
    assert output == "name,sum\nSão,1020\nb c,1020\nd,3\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1,5;2,5\n3,5;4\n", "", [[1.5, 2.5], [3.5, 4]]),
        ("1,5 2,5\n3,5 4,0\n", "", [[1.5, 2.5], [3.5, 4]]),
        ("1, 5\n3, 4\n", "", [[1, 5], [3, 4]]),
        ("x;y\n1,234;2\n", "--decimal comma", [[1.234, 2]]),
        ("x;y\n1,234;2\n", "--decimal point", [[1234, 2]]),
        ("0,1\n0.5,2.5\n", "--header yes", [[0.5, 2.5]]),
        ("0,1\n0.5,2.5\n", "--header no", [[0, 1], [0.5, 2.5]]),
        ("x,y,id\n1,2,#a\n", "", [[1, 2]]),
        ("x,y,id\n1,2,a\n1,2,b\n5,6,Total\n", "", [[1, 2], [1, 2], [5, 6]]),
    ],
)
def test_numbers(text, options, expected):
    write("p.csv", text)
    assert answers(f"count p.csv -r 0 --keep 1,2 {options}")[:, :2].tolist() == expected


def test_labels_may_start_with_a_hash():
    write("p.csv", "id,x,y\n#1,1,2\n#note\n#2,3,4\n")
    assert rows("count p.csv -r 0 --keep id")[1:] == [["#1", "1"], ["#2", "1"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n\n3,\n", "p.csv: row 2 (line 4), column 2 (y): the cell is empty"),
        ("x,y\n1,2\n3,4m\n", 'row 2 (line 3), column 2 (y): "4m" is not a number'),
        ("x,y\nNA,NA\n1,2\n", "row 1 (line 2), column 1 (x)"),
        ("x,y\nfoo,bar\n1,2\n", "row 1 (line 2), column 1 (x)"),
        ("x,y\n1,2\n#N/A,4\n", "row 2 (line 3), column 1 (x)"),
        ("1.5,oops\n1,2\n3,4\n", "row 1 (line 1), column 2"),
        ("x,y\n1,2\n3\n", "row 2 (line 3): has 1 field, but the table has 2"),
        ("x,y\n1,2\n3,4\n5,6,7\n", "row 3 (line 4): has 3 fields"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "row 1 (line 1)"),
        ("n,x\na,1\nb,2\nTotal,3\n", "row 3 (line 4): holds the totals"),
        ("x\n1,5\n2,5\n", "--delimiter"),
        ('n,x,y\n"a,1,2\n"b,3,4\nc,5,6\n', "row 1 (line 2), column 1 (n): a quote"),
        ("x;y\n1,234;2\n", "--decimal"),
        ("x;y\n1.234;2\n", "--decimal"),
        ("x;y\n1,5;2\n1.5;2\n", "has a decimal point"),
        ("0,1\n0.5,2.5\n", "--header"),
        ("x,y\n1,2\n3,nan\n", "row 2 (line 3), column 2 (y)"),
        ("y,x\n1,2\n3,-inf\n", "row 2 (line 3), column 2 (x)"),
        ("x,y\n1,1.7e308\n", "1e150"),
        ("x,y\n1,2\n1,1e999\n", "row 2"),
        ("id,a,b\nq,1,2\n", 'its columns are 1 "id", 2 "a", 3 "b"'),
        (",a,b\n0,1,2\n", "--columns"),
        ("1," * 32 + "1\n", "limit of 32"),
        ("", "is empty"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        (b"1,2\n3,4\n5,6\x00\n", "zero bytes"),
        ("1,2\n".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_refusals(text, message):
    write("p.csv", text)
    assert message in refusal("count p.csv -r 1")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_quoted_line_ends_across_chunks(rng, line_end):
    pieces = ["a", '"', ",", line_end, f"{line_end}b,1,2{line_end}"]
    names = ["".join(row) for row in rng.choice(pieces, (30_000, 12))]
    names[9000] = f"c,3,4{line_end}" * 100_000
    with open("p.csv", "w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator=line_end)
        table.writerow(["name", "x", "w"])
        table.writerows([name, i, i] for i, name in enumerate(names))
    csv.field_size_limit(1 << 20)
    found = rows("sum p.csv -r 0 --weight w --keep name --threads 3 --no-formula-guard")
    assert found[1:] == [[name, str(i)] for i, name in enumerate(names)]


def test_the_first_error_of_a_long_file_is_reported():
    write("p.csv", "x,y\n" + ("1,2\n\n" * 100_000 + "1,?\n") * 3)
    assert "row 100001 (line 200002)" in refusal("count p.csv -r 1 --threads 3")


def test_doubles_round_trip(rng):
    values = rng.standard_normal(5000) * 10.0 ** rng.integers(-320, 300, 5000)
    write("p.csv", "".join(f"{i},{float(v)!r}\n" for i, v in enumerate(values)))
    found = rows("sum p.csv -r 0 --weight 2")[1:]
    assert [float(row[0]) for row in found] == list(values)


def test_standard_input():
    assert rows("count - -r 0", input=b"1,2\n" * 50_000)[1:] == [["50000"]] * 50_000


def test_a_locale_with_a_decimal_comma(tmp_path):
    if not shutil.which("localedef") or not os.path.exists("/usr/share/i18n/locales/de_DE"):
        pytest.skip("the package locales is absent")
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de_DE"], check=True)
    german = {**os.environ, "LOCPATH": str(tmp_path), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], env=german) == b",\n"
    write("p.csv", CLEAN)
    output = run("sum p.csv -r 0.5 --weight x --stats s.json", env=german).stdout
    assert output == b"sum\n3.25\n3.25\n9\n"
    assert '"read_seconds": 0.' in (tmp_path / "s.json").read_text()


def test_info():
    write("p.csv", CLEAN + "e,2,,4\n")
    lines = run("info p.csv").stdout.decode().splitlines()
    assert lines[2:] == [
        "rows: 4",
        "columns: 4",
        "  1 (name): text",
        "  2 (x): real, from 1.5 to 9",
        "  3 (y): real, from -2.25 to 0.5, 1 without a number",
        "  4 (w): integer, from 3 to 1000",
        "dimensions: 2",
        "coordinates: 2 (x), 3 (y)",
    ]


def test_savetxt_with_a_header(rng):
    table = rng.random((5, 2))
    np.savetxt("p.txt", table, header="a survey of sites\ny x")
    assert np.array_equal(answers("count p.txt -r 0 --keep x,y")[:, :2], table[:, ::-1])
