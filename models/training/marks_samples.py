"""Writes labelled cases from the scenes that are set aside, for bench/marks.ts.

NAME.png is the picture. NAME.label.png is 255 on plain marks, 0 well away from every mark, and 128 in between.
"""

import argparse
from pathlib import Path

import numpy as np
from dataset import Dataset
from marks_cases import Cases
from marks_recipes import CREASED
from PIL import Image
from scipy import ndimage

SIDE = 288
# The levels by which a plain mark changes the picture, and the pixels around a mark that a mask may take freely.
PLAIN, RIM = 25, 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--rounds", type=int, default=3, help="the cases of each scene; a third are left as they are")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(3)
    cases = Cases(rng, 12, CREASED)
    paths = Dataset(args.pictures).paths("scenes", set_aside=True)
    # With an even number of scenes, no scene has both an odd case and an even one.
    for number, path in enumerate(paths[: len(paths) // 2 * 2] * args.rounds):
        picture, label = Image.open(path).convert("RGB").crop((0, 0, SIDE, SIDE)), np.zeros((SIDE, SIDE), np.uint8)
        if number % 3:
            case = cases.case(rng, picture)
            picture = Image.fromarray(case.seen)
            label[ndimage.binary_dilation(case.opacity > 0.05, iterations=RIM)] = 128
            label[(case.opacity > 0.3) & (case.change > PLAIN)] = 255
        picture.save(args.out / f"{number:04}.png", compress_level=1)
        Image.fromarray(label).save(args.out / f"{number:04}.label.png")


if __name__ == "__main__":
    main()
