"""A simulated camera's JPEG of quality 75, with what PyTorch makes of it, for the tests."""

import base64
import io

import camera
import camera_recipes
import numpy as np
import torch
from diagnosis_features import cell_features
from features import CONDITION, jpeg_features
from pictures import Floats
from PIL import Image
from recipe import MODELS
from sensor import exposed, smoothed, through_firmware

SIDE = 120


def saved(pixels: Floats, kind: str, quality: int = 75) -> bytes:
    file = io.BytesIO()
    Image.fromarray(np.round(255 * pixels.clip(0, 1)).astype(np.uint8).transpose(1, 2, 0)).save(
        file, kind, quality=quality
    )
    return file.getvalue()


@torch.no_grad()
def camera_fixture() -> dict[str, object]:
    rng, sample = np.random.default_rng(0), Image.open(MODELS.parent / "samples/small.png").convert("RGB")
    scene = np.asarray(sample.crop((60, 60, 120, 120)).resize((SIDE, SIDE), Image.Resampling.LANCZOS))
    truth, seen = through_firmware(rng, exposed(rng, smoothed(scene.transpose(2, 0, 1) / np.float32(255), 0.5), 3e-3))
    files = {"image": saved(seen, "JPEG"), "truth": saved(truth, "PNG")}
    decoded, steps = camera.read_jpeg(io.BytesIO(files["image"]))
    condition = torch.tensor([[float(jpeg_features(steps).get(name, 0)) for name in CONDITION]])
    for preset, name in (("fast", "camera"), ("instant", "camera_instant")):
        result = camera_recipes.denoised(camera_recipes.load(name, MODELS), torch.from_numpy(decoded)[None], condition)
        files[preset] = saved(result[0].numpy(), "PNG")
    corner = np.asarray(Image.open(io.BytesIO(files["truth"])))[None, :24, :24]
    return {name: base64.b64encode(file).decode() for name, file in files.items()} | {
        "corner": cell_features(corner)[0].tolist()
    }
