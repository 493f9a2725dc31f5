"""The README's table of jobs against their specialists, from the tables of docs/performance.md."""

from collections.abc import Callable
from typing import NamedTuple

TREES = "the fastest of nanoflann, CGAL and Boost"


class Job(NamedTuple):
    title: str
    specialist: str
    suite: str
    rows: tuple[str, ...]  # the starts of their names in that suite's tables


JOBS = (
    Job("count in 2-D balls of 30 points", TREES, "standard", ("2d/small",)),
    Job("the same, of 1,000", TREES, "standard", ("2d/medium",)),
    Job("count in 3-D balls of 100,000", TREES, "standard", ("3d/large",)),
    Job("the 10 nearest, in 2-D", TREES, "standard", ("2d/nearest",)),
    Job("cities within 100 km of each other", "scikit-learn's BallTree", "files", ("cities",)),
    Job("a sparse matrix of distances", "SciPy's cKDTree", "answers", ("sparse matrix",)),
    Job("the polygon of each point", "Shapely's STRtree", "answers", ("tag on",)),
    Job("points near roads", "Shapely's STRtree", "answers", ("list near",)),
    Job("points in polygons, GeoParquet to Parquet", "SedonaDB", "sedona", ("50,000 polygons",)),
    Job("pair counts in a periodic box", "Corrfunc", "analyses", ("uniform,", "clustered,")),
    Job("DBSCAN on a LiDAR scan", "the `dbscan` package", "analyses", ("3.3",)),
    Job("an exact kernel density", "scikit-learn", "analyses", ("epanechnikov", "linear")),
)


def ratios_in(text: str, starts: tuple[str, ...]) -> list[str]:
    """The column `ratio` of the rows whose names start so, in any table of the text."""
    found = []
    for paragraph in text.split("\n\n"):
        lines = (line.strip("|") for line in paragraph.splitlines() if line.startswith("|"))
        table = [[cell.strip() for cell in line.split("|")] for line in lines]
        found += [row[table[0].index("ratio")] for row in table[2:] if row[0].startswith(starts)]
    return found


def span_of(ratios: list[str]) -> str:
    ordered = sorted(ratios, key=lambda ratio: float(ratio.rstrip("x").replace(",", "")))
    return " to ".join(dict.fromkeys(ordered[:1] + ordered[-1:]))


def jobs_table(tables_of: Callable[[str], str]) -> str:
    """A job whose suite has no figures is left out."""
    lines = ["| job | specialist | lead | in the hardest comparison |", "|:--|:--|--:|--:|"]
    for job in JOBS:
        lead = span_of(ratios_in(tables_of(job.suite), job.rows))
        hardest = ratios_in(tables_of("sorted"), job.rows) if job.suite == "standard" else []
        if lead:
            lines.append(f"| {job.title} | {job.specialist} | {lead} | {span_of(hardest)} |")
    return "\n".join(lines)
