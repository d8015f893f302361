"""Measure what enhance gains on real pairs, through the HTTP service, and print it as a Markdown table.

Each FOLDER holds pictures named NAME_seen, each with its NAME_truth.
"""

import argparse
import os
from pathlib import Path
from statistics import mean

from everyday import aligned_psnr
from service import Request, decoded, deno, psnr, running, table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--repair", default="auto")
    parser.add_argument("--preset", default="fast")
    parser.add_argument("--aligned", action="store_true", help="score after the best shift, as a blur needs")
    args = parser.parse_args()
    score, options = aligned_psnr if args.aligned else psnr, {"repair": args.repair, "preset": args.preset}
    rows: list[list[object]] = []
    with running(deno(), os.cpu_count() or 1) as service:
        for folder in args.folders:
            gains = []
            for path in sorted(folder.glob("*_seen.*")):
                truth = decoded(next(folder.glob(path.stem.replace("_seen", "_truth.*"))).read_bytes())
                result = service.post(Request("enhance", {"image": path.read_bytes()}, options), format="png").pixels
                gains.append(score(result, truth) - score(decoded(path.read_bytes()), truth))
            if not gains:
                parser.error(f"a folder must hold pictures named NAME_seen; got {folder}")
            rows.append([folder.name, len(gains), f"{mean(gains):+.2f}", f"{min(gains):+.2f}"])
    print(table(["pairs", "pictures", "mean gain", "worst"], rows))


if __name__ == "__main__":
    main()
