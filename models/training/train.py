"""Train a model's nets through their schedules. Run it again to resume."""

import argparse
import time
from multiprocessing.synchronize import Barrier
from pathlib import Path

import numpy as np
import stored
import torch
from degradations import CASES, LARGE_PATCH, PATCH
from growth import average, grow, make_turning
from net import Denoiser
from optimiser import Optimiser
from pictures import Pictures, load_folder
from problems import Pointwise, problem
from recipes import CHECKPOINTS, MODELS, RECIPES, SHIPPED, Recipe
from torch import Tensor
from torch.nn import functional as F
from unrolled import Unrolled, frame_mean, squared_errors
from validation import validate

WORKERS = 2
TASK_WEIGHT = {"deblur": 1.0, "inpaint": 1.0, "upscale": 1.0, "denoise": 1.2}
# Errors (40 and 46 dB) under which a spot and a case soon stop counting, so that flat ones do not outweigh the rest.
UNSEEN_IN_SPOT, UNSEEN_IN_CASE = 0.01, 0.005


def log_error(batch: Pointwise, picture: Tensor) -> Tensor:
    """As in mean PSNR, but of the mean RMS error of 5x5 spots, whose gradient is less noisy than the square's."""
    spots = (F.avg_pool2d(squared_errors(batch, picture), 5, 1, 2) + UNSEEN_IN_SPOT**2).sqrt()
    return 2 * (frame_mean(batch, spots) + UNSEEN_IN_CASE).log().sum()


def loss(model: Unrolled, recipe: Recipe, pictures: Pictures, rng: np.random.Generator, count: int) -> Tensor:
    """The log error of the last picture, and a little of each earlier one's."""
    side = LARGE_PATCH if count > recipe.updates - recipe.large else PATCH
    problems = {
        task: problem(task, [CASES[task](rng, pictures, side) for _ in range(round(n * (PATCH / side) ** 2))])
        for task, n in recipe.batch.items()
    }
    total = torch.zeros(())
    for task, steps in model(problems, 1 if count <= recipe.shallow else max(recipe.calls.values())).items():
        for k, picture in enumerate(steps):
            # The first call of a denoise is also the plain denoiser that the named solvers use.
            weight = 1 if k == len(steps) - 1 else 0.3 if (task, k) == ("denoise", 0) else 0.04
            total = total + TASK_WEIGHT[task] * weight * log_error(problems[task], picture) / 60
    return total


class Trainer:
    """Workers share the weights, sum their gradients, and each update half of the tensors."""

    def __init__(self, recipe: Recipe, folder: Path, checkpoint: Path) -> None:
        torch.manual_seed(0)
        self.recipe, self.checkpoint = recipe, checkpoint
        self.model = Unrolled(Denoiser(recipe.widths, recipe.blocks), recipe.calls, recipe.turning)
        for p in self.model.net.parameters():
            p.data = p.data.contiguous(memory_format=torch.channels_last) if p.ndim == 4 else p.data
        self.parameters: dict[str, Tensor] = dict(self.model.share_memory().named_parameters())
        self.optimiser = Optimiser(self.parameters)
        self.gradients = [
            {name: torch.zeros_like(p).share_memory_() for name, p in self.parameters.items()} for _ in range(WORKERS)
        ]
        self.norms = torch.zeros(WORKERS).share_memory_()
        self.pictures = Pictures(
            load_folder(folder, validation=False), drawings=24, stripes=recipe.stripes, compressed=recipe.compressed
        )
        self.set_aside = load_folder(folder, validation=True)
        # Updates done, the update after which the optimiser began, and one worker's CPU time.
        self.done, self.began, self.seconds = 0, 0, 0.0

    def start_from(self, parents: list[Unrolled], done: int) -> None:
        rng = np.random.default_rng(0)
        for parent in parents:
            parent.mirrored = False
            if self.recipe.turning and not parent.turning:
                task = next(task for task in [*self.recipe.calls, *parent.schedules] if task in parent.schedules)
                make_turning(parent, {task: problem(task, [CASES[task](rng, self.pictures, PATCH) for _ in range(24)])})
        grow(self.model, average(parents))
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

    def work(self, rank: int, barrier: Barrier) -> None:
        recipe = self.recipe
        mine = sorted(self.parameters, key=lambda name: self.parameters[name].numel())[rank::WORKERS]
        for count in range(self.done + 1, recipe.updates + 1):
            self.model.zero_grad()
            loss(self.model, recipe, self.pictures, np.random.default_rng([count, rank]), count).backward()
            # One hard case must not swamp the momentum, nor a NaN enter it.
            norm = torch.nn.utils.clip_grad_norm_(self.model.parameters(), 1.0)
            self.norms[rank] = norm
            for name, p in self.parameters.items():
                usable = p.grad if p.grad is not None and norm.isfinite() else torch.zeros(())
                self.gradients[rank][name].copy_(usable)
            barrier.wait()
            rate = recipe.rate * min((count - self.began) / 100, 1, (recipe.updates + 1 - count) / recipe.cooling)
            for name in mine:
                self.optimiser.update(
                    name, sum((g[name] for g in self.gradients), torch.zeros(())), rate, count - self.began
                )
            barrier.wait()
            if rank == 0 and (count % 50 == 0 or count == recipe.updates):
                self.save(count)
            if rank == 1 and (count % 400 == 0 or count == recipe.updates):
                print(time.strftime("%H:%M:%S"), count, validate(self.model, self.set_aside), self.norms, flush=True)

    def run(self) -> None:
        context = torch.multiprocessing.get_context("fork")
        barrier = context.Barrier(WORKERS)
        workers = [context.Process(target=self.work, args=(rank, barrier), daemon=True) for rank in range(WORKERS)]
        for worker in workers:
            worker.start()
        while any(worker.is_alive() for worker in workers):
            time.sleep(1)
            if any(worker.exitcode for worker in workers):
                raise SystemExit("a worker failed; run the command again to resume")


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
            trainer.start_from([stored.load(name, MODELS)], args.from_export)
        elif trainer.recipe.parents:
            trainer.start_from([stored.latest(one, args.checkpoints, MODELS) for one in trainer.recipe.parents], 0)
        trainer.run()


if __name__ == "__main__":
    main()
