"""A trained model as the service stores it, ONNX beside a manifest, and back again."""

from pathlib import Path

import manifests
import onnx
import torch
from denoiser_graph import load_weights, to_onnx
from features import LAW
from recipe import MODELS
from torch import Tensor
from unrolled import DENOISING, RESTART, Schedule, Unrolled, untrained
from unrolled_settings import SETTINGS


def law(coefficients: Tensor) -> dict[str, float]:
    return {name: round(value, 5) for name, value in zip(LAW, coefficients.tolist(), strict=True) if value}


def schedule_json(schedule: Schedule, turning: bool) -> dict[str, object]:
    denoise = schedule.task in DENOISING
    steps = [
        {
            "weight": law(schedule.laws[k, 0]),
            "strength": {} if denoise and k == 0 else law(schedule.laws[k, 1]),
            "tau": round(schedule.log_tau[k].exp().item(), 5),
            "mu": round(schedule.anchor[k].sigmoid().item(), 7),
        }
        for k in range(schedule.steps)
    ]
    start = {"start": law(schedule.start)} if schedule.task in ("deblur", "upscale") else {}
    unit = "noise" if denoise else "level"
    return {"turning": turning, **start, "strengthUnit": unit, "restart": RESTART, "steps": steps}


def save(model: Unrolled, name: str, folder: Path) -> None:
    onnx.save(to_onnx(model.net, name), folder / f"{name}.onnx")
    named = SETTINGS[name].named
    learned = {named(task): schedule_json(model.schedule(task), model.turning) for task in model.schedules}
    manifests.update_schedules(name, model.net.cost(), learned, folder)


def manifest_of(net: str) -> str:
    """The last preset that runs a net, whose manifest holds all the steps of its schedules."""
    return [preset for preset in manifests.PRESETS if manifests.schedules_of(net, manifests.read(preset, MODELS))][-1]


@torch.no_grad()
def load(name: str, folder: Path, preset: str | None = None) -> Unrolled:
    """The inverse of `save`, with the schedules that a preset gives the net."""
    settings, manifest = SETTINGS[name], manifests.read(preset or manifest_of(name), folder)

    def coefficients(named: dict[str, float]) -> Tensor:
        return torch.tensor([float(named.get(feature, 0)) for feature in LAW])

    own = manifests.schedules_of(name, manifest).values()
    entries = {task: manifest["schedules"][settings.named(task)] for task in settings.calls}
    turning = any(entry.get("turning") for entry in entries.values() if entry in own)
    model = untrained(settings, {task: len(entry["steps"]) for task, entry in entries.items()})
    load_weights(model.net, onnx.load(folder / f"{name}.onnx"))
    model.turning, model.mirrored = turning, manifest["mirrored"]
    for task, entry in entries.items():
        schedule = model.schedule(task)
        schedule.start.copy_(coefficients(entry.get("start", {})))
        for k, step in enumerate(entry["steps"]):
            schedule.laws[k] = torch.stack([coefficients(step["weight"]), coefficients(step["strength"])])
            schedule.log_tau[k] = torch.tensor(step["tau"]).log()
            schedule.anchor[k] = torch.tensor(step["mu"]).logit(1e-7)
    return model
