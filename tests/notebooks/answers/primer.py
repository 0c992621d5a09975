"""Other right answers to the primer's drills, and wrong ones with what each should be told."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate


def counts(x):
    return np.arange(1, len(x) + 1)


def with_pyplot(ax, x, exact):
    plt.scatter(counts(x), pd.Series(x).expanding().mean(), label="mean")
    plt.hlines(exact, 1, len(x), label="exact")
    plt.xlabel("n")
    plt.ylabel("mean")
    plt.legend()
    plt.show()


def drawn(places=counts, divisor=counts, level="axhline", ylabel="mean", legend=True):
    def answer(ax, x, exact):
        ax.plot(places(x), np.cumsum(x) / divisor(x), label="mean")
        getattr(ax, level)(exact, label="exact")
        ax.set(xlabel="n", ylabel=ylabel)
        if legend:
            ax.legend()

    return answer


def by_simpson(k, b):
    x = np.linspace(0, b, 20_001)
    return integrate.simpson(x**k / np.exp(x), x=x)


RIGHT = {
    "primer-running-mean": lambda x: [sum(x[:k]) / k for k in counts(x)],
    "primer-row-ranges": lambda table: [max(row) - min(row) for row in table],
    "primer-distances": lambda houses, stops: [[abs(h - s) for s in stops] for h in houses],
    "primer-row-shares": lambda table: (table.T / table.sum(1)).T,
    "primer-mean-between": lambda x, low, high: np.mean([v for v in x if low < v <= high]),
    "primer-area": by_simpson,
    "primer-labelled-plot": with_pyplot,
}

WRONG = {
    "primer-running-mean": [
        (np.cumsum, "running totals"),
        (lambda x: np.cumsum(x) / len(x), "whole length"),
        (lambda x: x.sum() / counts(x), "whole sum"),
        (lambda x: np.cumsum(x) / np.arange(len(x)), "division by 0"),
    ],
    "primer-row-ranges": [
        (lambda table: np.ptp(table, axis=0), "columns' ranges"),
        (lambda table: table.max(1) - table.min(), "min needs an axis"),
        (lambda table: table.max() - table.min(), "is one number"),
    ],
    "primer-distances": [
        (lambda houses, stops: houses[:, None] - stops, "house minus stop"),
        (lambda houses, stops: abs(houses - stops[:, None]), "the other way round"),
        (lambda houses, stops: abs(houses - stops), "could not be broadcast"),
    ],
    "primer-row-shares": [
        (lambda table: table / table.sum(axis=1), "Add keepdims=True"),
        (lambda table: table / table.sum(axis=0), "each column's total"),
        (lambda table: table / table.sum(), "whole table"),
    ],
    "primer-mean-between": [
        (lambda x, low, high: ((x > low) & (x <= high)).mean(), "mean of the mask"),
        (lambda x, low, high: x[(x >= low) & (x <= high)].mean(), "equal to low"),
        (lambda x, low, high: x[(x > low) | (x <= high)].mean(), "Is it |"),
        (lambda x, low, high: x[low < x <= high].mean(), "ambiguous"),
    ],
    "primer-area": [
        (lambda k, b: integrate.quad(lambda x: x**k * np.exp(-x), 0, b), "keep the first"),
        (lambda k, b: by_simpson(k, 1), "from 0 to 1"),
        (lambda k, b: integrate.quad(lambda x: x**k, 0, b)[0], "x**k alone"),
    ],
    "primer-labelled-plot": [
        (drawn(places=lambda x: counts(x) - 1), "from x = 1 to 200"),
        (drawn(divisor=len), "whole length"),
        (drawn(level="axvline"), "no level line"),
        (drawn(ylabel=""), "y axis has no label"),
        (drawn(legend=False), "legend of 2"),
    ],
}
