"""The compiled dynamic programme behind `align`.

The table has a column for each prefix of the hypothesis. Row 0 is the start; each other row follows its
`previous` row and is a word (w), an optional word (o), an empty alternative (@), or a join (/) that takes
the cheaper of its previous row and the row just above it. Costs are float32 and ties go to a match, then
to an insertion, because sclite's are and do.
"""

import numpy as np
from numba import njit

from confkit.records.arrays import Floats, Ints

WORD, OPTIONAL, EMPTY, JOIN = b"wo@/"
CORRECT, SUBSTITUTED, INSERTED, DELETED, LEFT_OUT = b"CSIDO"
DIAGONAL, ALONG, DOWN, ABOVE = range(4)  # back-pointers, four to a byte

SUBSTITUTION_COST, GAP_COST = np.float32(4), np.float32(3)
OPTIONAL_COST, EMPTY_COST = np.float32(2), np.float32(0.001)


@njit(cache=True)
def cheapest_path(words: Ints, kinds: Ints, previous: Ints, hypothesis: Ints) -> tuple[Ints, Ints]:
    """The letter of each step, and the row of each reference word on the path."""
    moves = _back_pointers(words, kinds, previous, hypothesis)
    row, column = len(words) - 1, len(hypothesis)
    steps, visited = np.empty(row + column, np.uint8), np.empty(row, np.int32)
    first_step, first_visited = len(steps), len(visited)
    while row or column:
        move = (moves[row, column >> 2] >> 2 * (column & 3)) & 3 if row else ALONG
        if move == ALONG:
            first_step -= 1
            steps[first_step] = INSERTED
            column -= 1
            continue
        if kinds[row] == WORD or kinds[row] == OPTIONAL:
            first_step -= 1
            first_visited -= 1
            visited[first_visited] = row
            if move == DIAGONAL:
                column -= 1
                steps[first_step] = CORRECT if words[row] == hypothesis[column] else SUBSTITUTED
            else:
                steps[first_step] = DELETED if kinds[row] == WORD else LEFT_OUT
        row = row - 1 if move == ABOVE else previous[row]
    return steps[first_step:], visited[first_visited:]


@njit(cache=True)
def _back_pointers(words: Ints, kinds: Ints, previous: Ints, hypothesis: Ints) -> Ints:
    columns = len(hypothesis) + 1
    moves = np.zeros((len(words), columns // 4 + 1), np.uint8)
    last_use = np.arange(1, len(words) + 1)
    for row in range(1, len(words)):
        last_use[previous[row]] = row
    released = np.empty(0, np.float32)
    costs = [np.arange(columns).astype(np.float32) * GAP_COST]
    for row in range(1, len(words)):
        before, cost = costs[previous[row]], np.empty(columns, np.float32)
        if kinds[row] == JOIN:
            for column, above in enumerate(costs[row - 1]):
                cost[column] = min(above, before[column])
                moves[row, column >> 2] |= (ABOVE if above < before[column] else DOWN) << 2 * (column & 3)
        else:
            _fill_row(words[row], kinds[row], hypothesis, before, cost, moves[row])
        costs.append(cost)
        for used in (row - 1, np.int64(previous[row])):
            if last_use[used] == row:
                costs[used] = released
    return moves


@njit(cache=True)
def _fill_row(word: int, kind: int, hypothesis: Ints, before: Floats, cost: Floats, moves: Ints) -> None:
    skip = GAP_COST if kind == WORD else OPTIONAL_COST if kind == OPTIONAL else EMPTY_COST
    best = cost[0] = before[0] + skip
    moves[0] = DOWN
    for column in range(1, len(cost)):
        diagonal = before[column - 1] + (
            np.float32(0) if word == hypothesis[column - 1] else SUBSTITUTION_COST
        )
        down, along = before[column] + skip, best + GAP_COST
        if kind != EMPTY and diagonal <= down and diagonal <= along:
            best, move = diagonal, DIAGONAL
        elif down < along:
            best, move = down, DOWN
        else:
            best, move = along, ALONG
        cost[column] = best
        moves[column >> 2] |= move << 2 * (column & 3)
