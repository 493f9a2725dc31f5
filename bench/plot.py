"""Plots the CSV of bench/paper.c, from standard input, and prints its summary."""

import sys

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure


def main() -> None:
    table = pd.read_csv(sys.stdin)
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    axes = figure.subplots(2, 3, sharex=True, sharey="row")
    print("| distribution | fewer nodes at radius 1/8, 1/4, 1/2 | greatest error / epsilon |")
    print("|:--|--:|--:|")
    for column, (name, rows) in enumerate(table.groupby("distribution", sort=False)):
        work, error = axes[:, column]
        for rank, (radius, line) in enumerate(rows.groupby("radius")):
            style = {"color": mpl.colormaps["viridis"](rank / 8), "marker": "."}
            work.semilogy(line.eps, line.nodes, label=f"1/{1 / radius:.0f}", **style)
            error.plot(line.eps, line.error, **style)
        error.plot([0, 0.5], [0, 0.05], "k--", label="the paper's limit, 0.1 epsilon")
        work.set_title(name)
        error.set_xlabel("epsilon")
        nodes = rows[rows.radius >= 1 / 8].pivot(index="radius", columns="eps", values="nodes")
        savings = ", ".join(f"{ratio:.1f}" for ratio in nodes[0] / nodes[0.1])
        print(f"| {name} | {savings} | {(rows.error / rows.eps).max():.3f} |")
    axes[0, 0].set_ylabel("nodes visited")
    axes[1, 0].set_ylabel("average error")
    axes[0, 2].legend(title="radius", ncols=2, fontsize="small")
    axes[1, 0].legend(loc="upper left")
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
