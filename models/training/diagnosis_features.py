"""Statistics of cells of 16x16 pixels, which the diagnosis reads. src/estimate/cells.ts computes the same."""

import numpy as np
from pictures import Bytes, Floats

CELL, MARGIN = 16, 4
# Rows down and columns across. Mirroring or transposing a picture only reorders these, up to their sign.
NEAR = [(0, 1), (1, 1), (1, 0), (1, -1)]
OFFSETS = [*NEAR, (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (2, -1), (2, -2), (1, -2), (0, 4), (4, 4), (4, 0), (4, -4)]
# For each offset, the mean and the greatest second difference. For each near one, the greatest slope.
DIRECTED = 2 * len(OFFSETS) + len(NEAR)
FEATURES = DIRECTED + 20


def cell_features(crops: Bytes) -> Floats:
    """From crops by height by width by 3, whose sides are whole cells and a margin, to cells by features."""
    red, green, blue = np.moveaxis(crops, -1, 0).astype(np.float32, order="C")
    luma, chroma = (red + 2 * green + blue) / 4, ((red - blue) / 2, (2 * green - red - blue) / 4)
    count, side = len(crops), crops.shape[1] - 2 * MARGIN

    def at(plane: Floats, down: int = 0, across: int = 0) -> Floats:
        return plane[:, MARGIN + down : MARGIN + down + side, MARGIN + across : MARGIN + across + side]

    def cells(plane: Floats) -> Floats:
        return plane.reshape(count, side // CELL, CELL, side // CELL, CELL).swapaxes(2, 3).reshape(-1, CELL * CELL)

    def bend(plane: Floats, down: int, across: int) -> Floats:
        return at(plane, down, across) + at(plane, -down, -across) - 2 * at(plane)

    def checker(plane: Floats, step: int) -> Floats:
        """The second difference along both axes, which straight edges and ramps do not pass (Immerkær, 1996)."""
        corners = bend(plane, step, step) + bend(plane, step, -step)
        return np.asarray(corners - 2 * (bend(plane, step, 0) + bend(plane, 0, step)))

    bends = [cells(np.abs(bend(luma, *offset))) for offset in OFFSETS]
    sizes = [one.mean(1) for one in bends] + [one.max(1) for one in bends]
    sizes += [cells(np.abs(at(luma, down, across) - at(luma, -down, -across))).max(1) for down, across in NEAR]
    checkers = [cells(np.abs(checker(plane, step))) for plane in (luma, *chroma) for step in (1, 2, 4)]
    sizes += [one.mean(1) for one in checkers] + [one.max(1) for one in checkers[:2]]
    sizes += [np.sqrt(one).mean(1) ** 2 for one in checkers[:2]]
    samples = cells(at(luma))
    low, high, mean = samples.min(1), samples.max(1), samples.mean(1)
    sizes += [high - low, np.abs(samples - mean[:, None]).mean(1)]
    sizes += [sum(np.abs(cells(at(plane)).mean(1)) for plane in chroma) + np.zeros_like(mean), mean]
    # A picture of two tones has few samples between its extremes, and a drawing has many that are exactly flat.
    between = np.minimum(samples - low[:, None], high[:, None] - samples).mean(1) / (high - low + 1)
    shares = [4 * between, (checkers[0] == 0).mean(1), mean / 255]
    return np.concatenate([np.log(np.stack(sizes, 1) + 0.2), np.stack(shares, 1)], 1, dtype=np.float32)


def reordering(across: int, down: int, transposed: bool) -> list[int]:
    """Where each feature comes from, once the picture is mirrored by these signs and then transposed."""

    def source(offsets: list[tuple[int, int]], offset: tuple[int, int]) -> int:
        y, x = offset[::-1] if transposed else offset
        return next(n for n, one in enumerate(offsets) if one in ((y * down, x * across), (-y * down, -x * across)))

    bends = [source(OFFSETS, offset) for offset in OFFSETS]
    slopes = [2 * len(OFFSETS) + source(NEAR, offset) for offset in NEAR]
    return [*bends, *(len(OFFSETS) + n for n in bends), *slopes, *range(DIRECTED, FEATURES)]
