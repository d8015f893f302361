"""Shakes pictures, has a running service estimate each blur, and stores the kernels for the blind net to train on.

python models/training/find_kernels.py PICTURES http://127.0.0.1:8000
"""

import argparse
import base64
import io
import json
import urllib.request
from pathlib import Path

import kernels
import numpy as np
from dataset import Dataset
from degradations import blurred, noisy
from found_kernels import FRAME, SHAPE, STORE, Exposure, exposure, framed
from pictures import Bytes, Floats
from PIL import Image
from scipy import fft, ndimage

# A found kernel that correlates less with the true one is a miss, which no net can make good.
LEAST_LIKENESS = 0.6
# Pixels around the picture that the blur reads.
MARGIN = FRAME // 2


def shaken(light: Floats, shot: Exposure) -> Floats:
    """Blurs with the kernels of a 5x5 grid of places, and interpolates between the results."""
    if not shot.roll.any():
        return blurred(light, shot.kernel())
    places = [np.linspace(-side / 2, side / 2, 5) for side in light.shape[1:]]
    rows, columns = (
        [np.interp(np.linspace(0, 4, side), range(5), one) for one in np.eye(5)] for side in light.shape[1:]
    )
    total = np.zeros_like(light)
    for y, x in np.ndindex(5, 5):
        total += np.outer(rows[y], columns[x]) * blurred(light, shot.kernel(complex(places[1][x], places[0][y])))
    return total


def upload(rng: np.random.Generator, picture: Bytes, shot: Exposure) -> bytes:
    height, width = (side + 2 * MARGIN for side in SHAPE)
    y, x = rng.integers(len(picture) - height + 1), rng.integers(picture.shape[1] - width + 1)
    light = (picture[y : y + height, x : x + width].transpose(2, 0, 1) / np.float32(255)) ** np.float32(shot.gamma)
    exact = np.maximum(shaken(light.astype(np.float32), shot)[:, MARGIN:-MARGIN, MARGIN:-MARGIN], 0) ** np.float32(
        1 / shot.gamma
    )
    image = Image.fromarray(np.round(255 * noisy(rng, exact, shot.noise)).astype(np.uint8).transpose(1, 2, 0))
    file = io.BytesIO()
    image.save(file, "JPEG" if shot.quality else "PNG", quality=shot.quality)
    return file.getvalue()


def found_by(url: str, file: bytes) -> Floats:
    body = json.dumps({"image": base64.b64encode(file).decode(), "preset": "instant"}).encode()
    headers = {"Content-Type": "application/json", "Accept": "application/json"}
    with urllib.request.urlopen(urllib.request.Request(f"{url}/v1/deblur", body, headers)) as reply:
        return framed(np.array(json.load(reply)["report"]["kernel"]["matrix"], np.float32))


def alignment(true: Floats, found: Floats) -> tuple[np.ndarray, float]:
    """The shift, to a ninth of a pixel, that best lays the true kernel on the found one, and their correlation."""
    a, b = (ndimage.gaussian_filter(kernel, 0.8) for kernel in (framed(true), found))
    spectrum = np.pad(fft.fftshift(fft.fft2(b) * fft.fft2(a).conj()), 4 * FRAME)
    correlation = 81 * fft.fftshift(fft.ifft2(fft.ifftshift(spectrum)).real) / np.sqrt((a**2).sum() * (b**2).sum())
    peak = np.array(np.unravel_index(correlation.argmax(), correlation.shape))
    return (peak - len(correlation) // 2) / 9, float(correlation.max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, help="a folder with the listed photographs")
    parser.add_argument("url", help="a running service")
    parser.add_argument("--count", type=int, default=240)
    args = parser.parse_args()
    least = np.add(SHAPE, 2 * MARGIN)
    pictures = [p for p in Dataset(args.pictures).pictures("photographs") if np.all(p.shape[:2] >= least)]
    if not pictures:
        parser.error(f"pictures must hold one of at least {least[1]}x{least[0]} pixels; got {args.pictures}")
    seeds, offsets, found = [], [], []
    for seed in range(args.count):
        rng, shot = np.random.default_rng([6, seed]), exposure(seed)
        kernel = found_by(args.url, upload(rng, pictures[rng.integers(len(pictures))], shot))
        offset, likeness = alignment(shot.kernel(), kernel)
        print(seed, f"correlation {likeness:.2f}", flush=True)
        if likeness >= LEAST_LIKENESS and np.count_nonzero(kernel) > 1:
            seeds.append(seed)
            offsets.append(offset)
            found.append(kernels.normalised(kernel))
    np.savez_compressed(STORE, seeds=seeds, offsets=offsets, kernels=np.array(found, np.float16))


if __name__ == "__main__":
    main()
