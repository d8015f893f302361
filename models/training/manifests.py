"""A manifest holds a model's facts. Training replaces only the fields that it has learned or counted."""

import json
from pathlib import Path
from typing import Any

from recipe import MODELS

Manifest = dict[str, Any]
PRESETS = ("instant", "fast", "best")


def read(model: str, folder: Path) -> Manifest:
    """From `folder`, or from models/ where that has none yet."""
    path = folder / f"{model}.json"
    return dict(json.loads((path if path.exists() else MODELS / path.name).read_text()))


def write(manifest: Manifest, folder: Path) -> None:
    (folder / f"{manifest['id']}.json").write_text(json.dumps(manifest, indent=2) + "\n")


def schedules_of(net: str, manifest: Manifest) -> dict[str, Manifest]:
    """The schedules that run a net."""
    schedules = manifest["schedules"].items()
    return {name: one for name, one in schedules if one.get("file", manifest["file"]) == f"{net}.onnx"}


def update_schedules(net: str, cost: int, learned: dict[str, Manifest], folder: Path) -> None:
    """In each preset that runs the net."""
    for manifest in (read(preset, folder) for preset in PRESETS):
        if manifest["file"] == f"{net}.onnx":
            manifest["cost"] = cost
        for name, schedule in (schedules := schedules_of(net, manifest)).items():
            schedule |= learned.get(name, {}) | ({"cost": cost} if cost != manifest["cost"] else {})
        if schedules:
            write(manifest, folder)
