"""No row of a text table is dropped, or taken as a header, in silence. Clean input gets no note."""

import csv
import io
import re

import pytest
from running import refusal, rows, run, write

SKETCH = "sketch - --for box --abs-eps 0.5 --domain 0,0,9,9 -o s.rf"


def read(text, options="--keep x,y"):
    """The kept cells of each row, and the notes."""
    write("p", text)
    done = run(f"count p -r 0 --no-formula-guard {options}")
    table = list(csv.reader(io.StringIO(done.stdout.decode(), newline="")))
    return [row[:-1] for row in table[1:]], done.stderr.decode()


def streamed(text, options=""):
    """The number of points in a sketch, and the notes about lines."""
    notes = run(f"{SKETCH} {options}", input=text.encode()).stderr.decode().splitlines()
    points = re.search(r"points: (\d+)", run("info s.rf").stdout.decode())
    return int(points[1]), [note for note in notes if ": line " in note]


CLEAN = {
    "names above comments": "#ID x y\n#scale = 1\n#side 100\n7 1 2\n8 3 4\n",
    "names above units": "# y x\n# m m\n2 1\n4 3\n",
    "names between comments": "## a survey\n##y,x\n# in metres\n2,1\n4,3\n",
    "names below a count": "2\ny x\n2 1\n4 3\n",
    "a count below names": "//Y X\n2\n2 1\n4 3\n",
    "a count below names, with commas": "//Y,X\n2\n2,1\n4,3\n",
    "write.table": '"y" "x"\n"1" 2 1\n"2" 4 3\n',
    "write.table with commas": '"y","x"\n"Mazda RX4",2,1\n"b",4,3\n',
    "write.csv": '"","y","x"\n"1",2,1\n"2",4,3\n',
    "text after a quote": 'n\tx\ty\n"Green Pond" north\t1\t2\nb\t3\t4\n',
    "an open quote": 'n\tx\ty\n"a\t1\t2\nb\t3\t4\n',
    "an open quote between bars": 'n|x|y\n"a|1|2\nb|3|4\n',
    "quotes in two columns of a line": 'n\tx\tm\ty\n"a\t1\t2"\t2\nb\t3\tc\t4\n',
    "quotes in two columns of two lines": 'n\tx\tm\ty\n"a\t1\tb\t2\nb\t3\tc"\t4\n',
    "a line end in the last field": 'x\ty\tn\n1\t2\t"a\nb"\n3\t4\tc\n',
    "a line end in the first field": 'n\tx\ty\n"a\nb"\t1\t2\n"c\td"\t3\t4\n',
    "an address": 'n,x,y\n"1 Main St, Flat 4, Rear\nLeeds",1,2\nb,3,4\n',
    "blank lines and padding": "x,y\n\n1,2\n \n3,4\n,\n,\n\n",
    "a row that is commented out": "x,y\n1,2\n#5,6\n3,4\n",
    "remarks": "n,x,y\na,1,2\n# north, then east, as before\n# padded,,\nb,3,4\n",
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_tables(name):
    assert read(CLEAN[name]) == ([["1", "2"], ["3", "4"]], "")


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("y\tx\n1\t2\t1\n2\t4\t3\n", "taken as a row name"),
        ("n\tx\ty\tnote\na\t1\t2\nb\t3\t4\n", "the header has 4 fields and the rows have 3"),
        ('n\tx\ty\n"a\t1\t2\n5"\t3\t4\n', "line 2: a quote is taken as text"),
        ('n\tx\ty\r"\t1\t2\r"\t3\t4', "line 2: a quote is taken as text"),
        ('n,x,y\n"a,5,6\n5",1,2\nb,3,4\n', "line 2: a quoted field holds lines that look like"),
        ('"n"\t"x"\t"y"\n"a\t5\t6\n5"\t1\t2\n"b"\t3\t4\n', "line 2: a quoted field holds lines"),
        ("n,x,y\na,1,2\n# 5 Main St,5,6\nb,3,4\n", "line 3: a line with the fields of a row"),
        ("id,x,y\n1,1,2\n#2,5,6\n3,3,4\n", "taken as a comment"),
        ("x,y\n1,2\n,\n\n,\n3,4\n,\n", "line 3 and 1 more: a row of empty cells"),
        ("5,6,\nx,y,w\n1,2,7\n3,4,7\n", "the numbers on line 1 above it as a title"),
    ],
)
def test_guesses_get_a_note(text, note):
    cells, notes = read(text)
    assert cells == [["1", "2"], ["3", "4"]]
    assert note in notes
    assert notes.count("\n") == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n1 2\n3 4\n", "line 1 has one field, a count of 3 points, but 2 rows follow"),
        ("1\n1 2\n3 4\n1\n5 6\n", "line 1 has one field, a count of 1 points, but 2 rows follow"),
        ("1\n1 2\n2\n3 4\n", "line 3 has one field, a count of 2 points, but 1 row follows"),
        ("x,y\n1\n1,2\n", "row 1 (line 2): has 1 field"),
        ("n\t\tx\ty\tw\na\t1\t2\t3\nb\t3\t4\t5\n", "has 5 fields, but the table has 4"),
        ("point id x y\na 1 2\nb 3 4\n", "has 4 fields, but the table has 3"),
        ("x y\n1.5 2 3\n2.5 4 5\n", "has 2 fields, but the table has 3"),
        ('n,x,y\n"a" b,1,2\nc,3,4\n', "--quotes no"),
    ],
)
def test_refusals(text, message):
    write("p", text)
    assert message in refusal("count p -r 1")


def test_prose_is_no_header():
    assert read("# x and y\n# 2024\n1 2 3\n", "--keep 1") == ([["1"]], "")
    assert "no header" in run("info p").stdout.decode()


def test_quotes_by_option():
    text = 'n\tx\ty\n"a\t1\t2\n5"\t3\t4\n"b"\t5\t6\n'
    assert read(text, "--keep n --quotes no") == ([['"a'], ['5"'], ['"b"']], "")
    assert read(text, "--keep n --quotes yes") == ([["a\t1\t2\n5"], ["b"]], "")
    assert read(text.replace("\t", ","), "--keep x --quotes no") == ([["1"], ["3"], ["5"]], "")


@pytest.mark.parametrize(
    "text", ["2\n1 2\n3 4\n", "# x y\n1 2\n3 4\n", '"x" "y"\n"a" 1 2\n"b" 3 4\n']
)
def test_header_yes_spares_the_first_row(text):
    assert len(read(text, "--header yes")[0]) == 2


def test_header_yes_on_a_row():
    assert "line 1 looks like data" in read("1.5,2\n3,4\n", "--header yes")[1]
    assert not read("0,1\n3.5,4.5\n", "--header yes")[1]


def test_scans_across_chunks_and_pieces():
    sizes = [3, 0, 400_000, 1, 300_000]
    text = "".join(f"{size}\r\n" + "1.25 2 -7\r\n" * size for size in sizes)
    write("p.pts", text)
    assert f"rows: {sum(sizes)}\n" in run("info p.pts --threads 3").stdout.decode()
    assert streamed(text, "--columns 1,2") == (sum(sizes), [])
    short = text.replace("400000", "400001")
    write("p.pts", short)
    assert "line 6 has one field, a count of 400001" in refusal("info p.pts --threads 3")
    assert (
        "line 6 has one field"
        in run(f"{SKETCH} --columns 1,2", 1, input=short.encode()).stderr.decode()
    )


def test_stray_quotes_far_into_a_file():
    """The pairs enclose a few lines, several chunks, and the end of a stream's piece."""
    places = ["Old mill by the weir"] * 400_000
    for first, last in [(1000, 1003), (5000, 60_000), (130_000, 150_000), (200_000, 200_001)]:
        places[first], places[last] = '"Green Pond', 'snow 2"'
    places[210_000] = '"never closed'
    text = "id\tplace\tx\ty\n" + "".join(f"{i}\t{p}\t{i % 7}\t1\n" for i, p in enumerate(places))
    write("p", text)
    write("q", "-1,-1,9,9\n")
    done = run("sum p q --shape box --weight id --threads 3")
    assert int(done.stdout.split()[1]) == sum(range(len(places)))
    assert b"line 1002 and 3 more: a quote is taken as text" in done.stderr
    assert streamed(text)[0] == len(places)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_rightly_quoted_tabs_across_chunks(rng, line_end):
    pieces = ["a", '"', "\t", line_end, f"{line_end}b\t1\t2{line_end}"]
    names = ["".join(row) for row in rng.choice(pieces, (20_000, 12))]
    names[9000] = f"c\t3\t4{line_end}" * 15_000
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t", lineterminator=line_end)
    table.writerows([["name", "x", "y"], *([name, i, 1] for i, name in enumerate(names))])
    assert read(text.getvalue(), "--keep name --threads 3")[0] == [[name] for name in names]


@pytest.mark.parametrize("empty", [",", '"",""', " , ,"])
def test_an_empty_row_keeps_its_number(empty):
    write("p", f"x,y\n0,0\n{empty}\n\n9,9\n{empty}\n")
    write("q", "9,9\n")
    done = run("list p q -r 1 --skip-invalid")
    assert done.stdout == b"query,point\n0,2\n"
    assert b"skipped 1 of 3 rows" in done.stderr


def test_empty_rows_at_the_end_of_a_piece():
    """If they were dropped, the points would be fewer than their weights."""
    text = "x,y\n" + "1.000000000000,2\n" * 246_000 + ",\n" * 20_000 + "1,2\n,\n"
    write("w", "1\n" * 266_001)
    assert streamed(text, "--weights w --skip-invalid") == (246_001, [])
    points, notes = streamed(text)
    assert points == 246_001
    assert "line 246002 and 19999 more" in notes[0]


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ('geometry\n{0}\n""\n{0}\n""\n', [1, 0, 1, 0]),
        ("n,geometry\na,{0}\n,\nb,{0}\n,\n", [1, 0, 1]),
        ("n,geometry\na,{0}\n#2,{0}\n", [1, 1]),
    ],
)
def test_rows_of_polygons_stay_in_place(text, counts):
    write("p", "x,y\n1,1\n")
    write("q", text.format('"POLYGON ((0 0, 4 0, 0 4, 0 0))"'))
    assert rows("count p q")[1:] == [[str(count)] for count in counts]


def test_results_with_gaps_are_read_back():
    write("p", "x,y,w\n0,0,10\n9,9,30\n")
    write("q", "x,y\n5,5\n0,0\n5,5\n9,9\n5,5\n")
    means = run("mean p q -r 1 --weight w").stdout
    assert means == b'mean\n""\n10\n""\n30\n""\n'
    write("means", means)
    write("all", "4,4\n")
    assert rows("sum q all -r 99 --weights means --skip-invalid")[1:] == [["40"]]


def test_a_misread_quote_leaves_integers_exact():
    """Were the quotes a pair, the weight of the first row would be 0.5."""
    write("p", f'n\tw\tm\tx\ty\n"a\t{2**60}\tb"\t0.5\t2\nc\t1\td\t0.5\t2\n')
    assert rows("sum p -r 0 --weight w")[1] == [str(2**60 + 1)]


def test_totals_below_a_long_stream_or_a_gap():
    text = "n,x,y\n" + f"{'a' * 60},1,2\n" * 70_000 + "Total,70000,140000\n"
    assert b"holds the totals" in run(SKETCH, 1, input=text.encode()).stderr
    write("p", "n,x,y\na,1,2\nb,,\nc,3,4\nTotal,4,6\n")
    assert "holds the totals" in refusal("count p -r 1 --skip-invalid")


def test_two_passes_give_one_note():
    write("p", "x,y\n1,1\n,\n2,2\n")
    assert run("sketch p --for box --abs-eps 1 -o s.rf").stderr.count(b"empty cells") == 1
