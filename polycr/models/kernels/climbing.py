"""Compiled local searches from many starts, under antisymmetric weights.

Row k of `moves` holds random pairs of places for start k. The starts are improved in place.
"""

import numpy as np

from polycr.geometry.numbers.machine import compiled
from polycr.models.kernels.orders import improve_order, move_item
from polycr.models.kernels.semiorders import semiorder_along, staircase

KICKS = 3
"""The swaps that shake an order out of a local optimum."""


@compiled()
def climb_orders(weights: np.ndarray, orders: np.ndarray, moves: np.ndarray) -> None:
    """Climb to a local optimum, then shake and climb again, keeping what is no worse."""
    trial = orders[0].copy()
    for k in range(len(orders)):
        order = orders[k]
        score = improve_order(weights, order)
        for start in range(0, moves.shape[1], KICKS):
            for place in range(len(order)):
                trial[place] = order[place]
            for move in range(start, start + KICKS):
                a, b = moves[k, move, 0], moves[k, move, 1]
                trial[a], trial[b] = trial[b], trial[a]
            reached = improve_order(weights, trial)
            if reached >= score:
                score = reached
                for place in range(len(order)):
                    order[place] = trial[place]


@compiled()
def climb_semiorders(weights: np.ndarray, orders: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Move single items while the best semiorder along the order gets no worse, and return its signs."""
    n = len(weights)
    table, signs = np.zeros((n + 1, n + 1)), np.zeros((len(orders), n, n), np.int8)
    for k in range(len(orders)):
        order = orders[k]
        score = staircase(weights, order, table)
        for move in range(moves.shape[1]):
            source, target = moves[k, move, 0], moves[k, move, 1]
            if move % 2:  # Short moves succeed more often.
                target = min(n - 1, max(0, source + target % 7 - 3))
            move_item(order, source, target)
            reached = staircase(weights, order, table)
            if reached >= score:
                score = reached
            else:
                move_item(order, target, source)
        relation = semiorder_along(weights, order, table)
        for a in range(n):
            for b in range(n):
                signs[k, a, b] = relation[a, b] - relation[b, a]
    return signs


@compiled()
def _turn(weights: np.ndarray, signs: np.ndarray, a: int, b: int) -> bool:
    """Drop a ≻ b if nothing implies it, or else add it with all that follows if that gains."""
    n = len(weights)
    if signs[a, b] > 0:
        for c in range(n):
            if signs[a, c] > 0 and signs[c, b] > 0:
                return False
        signs[a, b] = signs[b, a] = 0
        return True
    for adding in (False, True):
        gain = 0.0
        for top in range(n):
            if top == a or signs[top, a] > 0:
                for bottom in range(n):
                    if (bottom == b or signs[b, bottom] > 0) and signs[top, bottom] == 0:
                        gain += weights[top, bottom]
                        if adding:
                            signs[top, bottom], signs[bottom, top] = 1, -1
        if gain <= 1e-9:
            return False
    return True


@compiled()
def climb_partial_orders(weights: np.ndarray, relations: np.ndarray, arcs: np.ndarray) -> None:
    """Add each of the `arcs`, which have positive weights, or drop its reverse, while that gains."""
    for k in range(len(relations)):
        signs, moved = relations[k], True
        while moved:
            moved = False
            for arc in range(len(arcs)):
                a, b = arcs[arc, 0], arcs[arc, 1]
                if signs[a, b] < 0:
                    moved |= _turn(weights, signs, b, a)
                if signs[a, b] == 0:
                    moved |= _turn(weights, signs, a, b)
