"""Write a HEIC that is laid out as an iPhone's: 12 megapixels in tiles of 512, held on its side. Needs pillow-heif."""

from pathlib import Path

import pillow_heif
from PIL import Image, ImageDraw

pillow_heif.register_heif_opener()
picture = Image.new("RGB", (4032, 3024), (120, 160, 210))
ImageDraw.Draw(picture).rectangle((2048, 0, 4032, 3024), fill=(90, 130, 70))
exif = Image.Exif()
exif[274] = 6
picture.save(
    Path(__file__).with_name("iphone.heic"),
    quality=90,
    tile_size=512,
    exif=exif.tobytes(),
    enc_params={"preset": "ultrafast"},
)
