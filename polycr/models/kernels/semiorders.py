"""Local search for a semiorder that scores well under weights on the ordered pairs."""

import numpy as np

from polycr.geometry.numbers.machine import compiled
from polycr.models.kernels.orders import move_item


@compiled()
def staircase(weights: np.ndarray, order: np.ndarray, table: np.ndarray) -> float:
    """The best semiorder along an order: the item at place p beats the places from some step onwards.

    The steps never move left. table[p + 1, t] is the best score of places 0…p with every step ≤ t.
    """
    n = len(order)
    for place in range(n):
        tail = 0.0
        for step in range(n, place, -1):
            table[place + 1, step] = table[place, step] + tail
            tail += weights[order[place], order[step - 1]]
        for step in range(place + 2, n + 1):
            table[place + 1, step] = max(table[place + 1, step], table[place + 1, step - 1])
    return table[n, n]


@compiled()
def good_semiorder(weights: np.ndarray, starts: np.ndarray, enough: float) -> np.ndarray:
    """The 0/1 matrix of the best semiorder found by moving single items from each starting order."""
    n = len(weights)
    table = np.zeros((n + 1, n + 1))
    best, winner = -np.inf, starts[0]
    for order in starts:
        score, moved = staircase(weights, order, table), True
        while moved:
            moved = False
            for source in range(n):
                for target in range(n):
                    move_item(order, source, target)
                    trial = staircase(weights, order, table)
                    if trial > score:
                        score, moved = trial, True
                    else:
                        move_item(order, target, source)
        if score > best:
            best, winner = score, order
        if best >= enough:
            break
    return semiorder_along(weights, winner, table)


@compiled()
def semiorder_along(weights: np.ndarray, order: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The 0/1 matrix of the best semiorder along an order."""
    n = len(order)
    staircase(weights, order, table)
    relation, step = np.zeros((n, n), np.int64), n
    for place in range(n - 1, -1, -1):
        while step > place + 1 and table[place + 1, step - 1] == table[place + 1, step]:
            step -= 1
        for below in range(step, n):
            relation[order[place], order[below]] = 1
    return relation
