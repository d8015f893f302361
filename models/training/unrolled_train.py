"""Train a model's nets through their schedules. Run it again to resume."""

import argparse
import time
from pathlib import Path

import numpy as np
import stored
import torch
from degradations import CASES, PATCH
from growth import grow, make_turning, start_deblocking
from losses import loss
from optimiser import Optimiser
from pages import page
from pictures import Pictures, load_folder
from problems import problem
from recipes import CHECKPOINTS, MODELS, RECIPES, SHIPPED, Recipe
from torch import Tensor
from unrolled import Unrolled, untrained
from validation import validate


class Trainer:
    def __init__(self, recipe: Recipe, folder: Path, checkpoint: Path) -> None:
        torch.manual_seed(0)
        self.recipe, self.checkpoint = recipe, checkpoint
        self.model = untrained(recipe)
        for p in self.model.net.parameters():
            p.data = p.data.contiguous(memory_format=torch.channels_last) if p.ndim == 4 else p.data
        self.parameters: dict[str, Tensor] = dict(self.model.named_parameters())
        self.optimiser = Optimiser(self.parameters)
        self.pictures = Pictures(
            load_folder(folder, validation=False), drawings=24, stripes=recipe.stripes, compressed=recipe.compressed
        )
        rng = np.random.default_rng(0)
        self.pictures.add_pages([page(rng) for _ in range(60 if recipe.pages else 0)], recipe.pages)
        self.set_aside = load_folder(folder, validation=True)
        # Updates done, the update after which the optimiser began, and the CPU time.
        self.done, self.began, self.seconds = 0, 0, 0.0

    def start_from(self, parent: Unrolled, done: int) -> None:
        rng = np.random.default_rng(0)
        parent.mirrored = False
        if self.recipe.turning and not parent.turning:
            task = next(task for task in [*self.recipe.calls, *parent.schedules] if task in parent.schedules)
            make_turning(parent, {task: problem(task, [CASES[task](rng, self.pictures, PATCH) for _ in range(24)])})
        if "deblock" in self.recipe.calls and "deblock" not in parent.schedules:
            start_deblocking(parent)
        grow(self.model, parent)
        self.done = self.began = done

    def resume(self) -> None:
        saved = torch.load(self.checkpoint)
        self.model.load_state_dict(saved["model"])
        for name in self.parameters:
            self.optimiser.mean[name].copy_(saved["mean"][name])
            self.optimiser.square[name].copy_(saved["square"][name])
        self.done, self.began, self.seconds = saved["done"], saved["began"], saved["seconds"]

    def save(self, done: int) -> None:
        state = {"model": self.model.state_dict(), "mean": self.optimiser.mean, "square": self.optimiser.square}
        partial = self.checkpoint.with_suffix(".partial")
        torch.save(state | {"done": done, "began": self.began, "seconds": self.seconds + time.process_time()}, partial)
        partial.replace(self.checkpoint)

    def run(self) -> None:
        recipe = self.recipe
        for count in range(self.done + 1, recipe.updates + 1):
            self.model.zero_grad()
            loss(self.model, recipe, self.pictures, np.random.default_rng([count, 0]), count).backward()
            # One hard case must not swamp the momentum, nor a NaN enter it.
            norm = torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
            rate = recipe.rate * min((count - self.began) / 100, 1, (recipe.updates + 1 - count) / recipe.cooling)
            for name, p in self.parameters.items():
                gradient = torch.zeros_like(p)
                if p.grad is not None and norm.isfinite():
                    gradient.copy_(p.grad)
                self.optimiser.update(name, gradient, rate, count - self.began)
            if count % 50 == 0 or count == recipe.updates:
                self.save(count)
            if count % 400 == 0 or count == recipe.updates:
                print(time.strftime("%H:%M:%S"), count, validate(self.model, recipe, self.set_aside), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=SHIPPED)
    parser.add_argument("pictures", type=Path, help="a folder of clean pictures, searched recursively")
    parser.add_argument("--net", choices=RECIPES, help="train only this one of the model's nets")
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS)
    parser.add_argument("--from-export", type=int, metavar="UPDATE", help="go on from models/, as if at this update")
    args = parser.parse_args()
    nets = SHIPPED[args.model].nets
    if args.net not in (None, *nets):
        parser.error(f"--net must be one of {', '.join(nets)} for {args.model}; got {args.net!r}")
    if args.from_export is not None and args.net is None:
        parser.error(f"--from-export {args.from_export} counts the updates of one net, so it needs --net")
    torch.set_flush_denormal(True)
    torch.set_num_threads(1)
    args.checkpoints.mkdir(parents=True, exist_ok=True)
    for name in [args.net] if args.net else nets:
        trainer = Trainer(RECIPES[name], args.pictures, args.checkpoints / f"{name}.pt")
        if trainer.checkpoint.exists():
            trainer.resume()
        elif args.from_export is not None:
            trainer.start_from(stored.load(name, MODELS), args.from_export)
        else:
            trainer.start_from(stored.committed(trainer.recipe.parent, trainer.recipe.commit), 0)
        trainer.run()


if __name__ == "__main__":
    main()
