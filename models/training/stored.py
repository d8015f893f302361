"""A trained model as the service stores it, ONNX beside a manifest, and back again."""

import json
import subprocess
import tempfile
from pathlib import Path

import onnx
import torch
from denoiser_graph import load_weights, to_onnx
from features import CONDITION, LAW
from recipes import MODELS, RECIPES, SHIPPED
from torch import Tensor
from unrolled import DENOISING, RESTART, Schedule, Unrolled, untrained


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


def save(nets: list[Unrolled], name: str, folder: Path) -> None:
    shipped, net = SHIPPED[name], nets[0].net
    files = [f"{part}.onnx" for part in shipped.nets]
    schedules: dict[str, dict[str, object]] = {}
    for one, part, file in zip(nets, shipped.nets, files, strict=True):
        own: dict[str, object] = {} if file == files[0] else {"file": file}
        if one.net.cost() != net.cost():
            own |= {"cost": one.net.cost(), "memory": one.net.widths[0]}
        for task in one.schedules:
            schedules[RECIPES[part].named(task)] = own | schedule_json(one.schedule(task), one.turning)
    manifest = {
        "version": 1,
        "id": name,
        "description": shipped.description,
        "file": files[0],
        "channels": 3,
        "range": [-0.5, 0.5],
        "noise": "condition",
        "multiple": 8,
        "predicts": "picture",
        "cost": net.cost(),
        "condition": CONDITION,
        "memory": net.widths[0],
        "mirrored": shipped.mirrored,
        "schedules": schedules,
    }
    for one, part, file in zip(nets, shipped.nets, files, strict=True):
        onnx.save(to_onnx(one.net, part), folder / file)
    (folder / f"{name}.json").write_text(json.dumps(manifest, indent=2) + "\n")


def owner_of(net: str) -> str:
    """The model whose manifest holds all the steps of a net's schedules: the last that ships it."""
    return [model for model, shipped in SHIPPED.items() if net in shipped.nets][-1]


@torch.no_grad()
def load(name: str, folder: Path, owner: str | None = None) -> Unrolled:
    """The inverse of `save` for one net, with the schedules that the model `owner` gives it."""
    recipe, manifest = RECIPES[name], json.loads((folder / f"{owner or owner_of(name)}.json").read_text())

    def coefficients(named: dict[str, float]) -> Tensor:
        return torch.tensor([float(named.get(feature, 0)) for feature in LAW])

    entries = {task: manifest["schedules"][recipe.named(task)] for task in recipe.calls}
    own = [entry for entry in entries.values() if entry.get("file", manifest["file"]) == f"{name}.onnx"]
    turning = any(entry.get("turning") for entry in own)
    model = untrained(recipe, {task: len(entry["steps"]) for task, entry in entries.items()})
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


def latest(name: str, checkpoints: Path, folder: Path) -> Unrolled:
    """A net from its checkpoint, or as it was exported if there is none."""
    recipe, checkpoint = RECIPES[name], checkpoints / f"{name}.pt"
    if not checkpoint.exists():
        return load(name, folder)
    model = untrained(recipe)
    weights = torch.load(checkpoint)["model"]
    if recipe.parent_share:
        parent = committed(recipe.parent, recipe.commit).state_dict()
        weights = {key: value.lerp(parent[key], recipe.parent_share) for key, value in weights.items()}
    model.load_state_dict(weights)
    return model


def committed(name: str, commit: str) -> Unrolled:
    """A net as a commit of this repository holds it."""
    with tempfile.TemporaryDirectory() as folder:
        for file in (f"{name}.onnx", f"{owner_of(name)}.json"):
            content = subprocess.check_output(["git", "show", f"{commit}:models/{file}"], cwd=MODELS)
            Path(folder, file).write_bytes(content)
        return load(name, Path(folder))
