"""Passes on the table of the tradeoff suite, from standard input, and plots its first series."""

import re
import sys

from matplotlib.figure import Figure

ROW = re.compile(r"\| uniform +\| gamma (\S+), (\S+) MiB[^|]*\| +(\S+) \| bbd +\| +(\S+) \|")


def main() -> None:
    text = sys.stdin.read()
    print(text, end="")
    gammas, sizes, times, tree = zip(*(map(float, row) for row in ROW.findall(text)), strict=True)
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    speed, size = figure.subplots(1, 2)
    speed.loglog(gammas, times, marker="o", label="tradeoff")
    speed.loglog(gammas, tree, "k--", label="BBD-tree")
    speed.set_ylabel("ns for a query")
    speed.legend()
    size.semilogx(gammas, sizes, marker="o")
    size.set_ylabel("MiB, with the tree")
    size.set_ylim(bottom=0)
    for axes in (speed, size):
        axes.set_xlabel("gamma")
        axes.set_xticks(gammas, [f"{gamma:g}" for gamma in gammas])
        axes.set_xticks([], minor=True)
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
