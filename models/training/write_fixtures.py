"""Stores PyTorch's results with the weights of models/, to which the tests hold the service."""

import json

import manifests
import stored
import upscaler_stored
from camera_fixture import camera_fixture
from fixtures import fixtures
from recipe import FIXTURES, MODELS
from unrolled_settings import SETTINGS


def main() -> None:
    results: dict[str, object] = {"camera": camera_fixture()}
    for preset in manifests.PRESETS:
        manifest = manifests.read(preset, MODELS)
        names = [name for name, one in SETTINGS.items() if manifests.schedules_of(name, manifest) and not one.variant]
        results[preset] = fixtures([stored.load(name, MODELS, preset) for name in names])
    for name in ("faithful", "faithful_clean", "faithful_narrow", "natural"):
        results[name] = upscaler_stored.fixture(upscaler_stored.load(MODELS / f"{name}.onnx"))
    for name, result in results.items():
        (FIXTURES / f"{name}.json").write_text(json.dumps(result) + "\n")


if __name__ == "__main__":
    main()
