"""Restore the samples through the service, and lay them out as the README's picture: python bench/showcase.py"""

import os

from PIL import Image, ImageDraw
from service import ROOT, Request, deno, running

SIDE, GAP = 240, 6
# Each column's caption, task, sample, options, and the corner of its crop in the result.
COLUMNS: list[tuple[str, str, str, dict[str, object], tuple[int, int]]] = [
    ("enhance: noise", "enhance", "noisy.jpg", {}, (150, 90)),
    ("enhance: dark", "enhance", "dark.jpg", {}, (120, 60)),
    ("enhance, repair=all", "enhance", "print.jpg", {"repair": "all"}, (120, 60)),
    ("enhance: shake", "enhance", "shaken.png", {}, (90, 10)),
    ("upscale 4x, natural", "upscale", "thumbnail.jpg", {"scale": 4, "detail": "natural"}, (400, 260)),
    ("inpaint", "inpaint", "stamped.jpg", {}, (240, 120)),
]


def main() -> None:
    sheet = Image.new("RGB", (len(COLUMNS) * (SIDE + GAP) - GAP, 2 * SIDE + GAP), "white")
    with running(deno(), os.cpu_count() or 1) as service:
        for column, (caption, task, name, options, (x, y)) in enumerate(COLUMNS):
            files = {"image": name} | ({"mask": "stamp.png"} if task == "inpaint" else {})
            request = Request(
                task, {field: (ROOT / "samples" / one).read_bytes() for field, one in files.items()}, options
            )
            after = Image.fromarray(service.post(request, format="png").pixels)
            before = Image.open(ROOT / "samples" / name).resize(after.size, Image.Resampling.BICUBIC)
            left = column * (SIDE + GAP)
            for row, picture in enumerate((before, after)):
                sheet.paste(picture.crop((x, y, x + SIDE, y + SIDE)), (left, row * (SIDE + GAP)))
            ImageDraw.Draw(sheet).text(
                (left + 8, 6), caption, "white", font_size=16, stroke_width=2, stroke_fill="black"
            )
    sheet.save(ROOT / "docs/pictures/showcase.jpg", quality=92, subsampling=0)


if __name__ == "__main__":
    main()
