"""Counts in any space as a group of choices, and slow twins of `compare` that work from a set's rows."""

import itertools
import math

import numpy as np
from scipy import optimize, special

import polycr as pc
from polycr.choices.spaces import PAIRS


def group_of(counts, n, space=PAIRS, name=None):
    """One list of counts for each menu: its items in order, and then any tie. All zeros is unobserved."""
    items, m = tuple("abcdefghijklmnopqrstuvwxyz"[:n]), math.comb(n, 2)
    first, second, ties = np.array([[*row, 0][:3] for row in counts[:m]], np.int64).T
    seen = np.flatnonzero(total := first + second + ties)
    larger = zip(space.menus(n)[m:], counts[m:])
    menus = {tuple(items[x] for x in menu): tuple(map(int, row)) for menu, row in larger if sum(row)}
    columns = (column[seen] for column in (2 * first + ties, 2 * total, total, ties))
    return pc.ChoiceGroup(name, items, None, 0 * seen, seen, *columns, menus)


def pair_counts(wins, trials):
    return group_of([(w, trials - w) for w in wins], PAIRS.item_count(len(wins)))


def random_counts(space, n, trials, random, unobserved=0.0):
    sizes = [len(space.outcomes(menu)) for menu in space.menus(n)]
    return [
        random.multinomial(trials * (random.random() >= unobserved), random.dirichlet([2] * k)) for k in sizes
    ]


def counted_share(pieces, space, n, alphas, random, draws=40_000):
    """The share of Dirichlet draws that satisfy all the rows of some piece."""
    columns = itertools.chain(*(random.dirichlet(alpha, draws).T for alpha in alphas))
    shares = dict(zip((o for menu in space.menus(n) for o in space.outcomes(menu)), columns))
    points = np.array([np.ones(draws), *map(shares.get, space.coordinates(n))])
    return np.any([(np.array(rows, float) @ points >= 0).all(axis=0) for rows in pieces], axis=0).mean()


def deviance(counts, space, n, point):
    bounds = np.array(space.bounds(n), float)
    totals = np.concatenate([[sum(row)] * len(row) for row in counts])
    means = totals * np.maximum(bounds[:, 0] + bounds[:, 1:] @ point, 1e-12)
    return 2 * special.kl_div(np.concatenate(counts), means).sum()


def least_deviance(pieces, space, n, counts):
    """By a general solver, on each piece in turn."""
    found = []
    for rows in (np.array([*piece, *space.bounds(n)], float) for piece in pieces):
        best = optimize.minimize(
            lambda x: deviance(counts, space, n, x) / 100,
            np.array(space.centre(n), float),
            method="SLSQP",
            constraints=optimize.LinearConstraint(rows[:, 1:], -rows[:, 0]),
            tol=1e-11,
        )
        found += [100 * best.fun] * bool((rows[:, 0] + rows[:, 1:] @ best.x > -1e-7).all())
    return min(found)
