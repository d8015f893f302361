"""Write a checkpoint into models/, and PyTorch's results for the tests that hold the service to it."""

import argparse
import json
from pathlib import Path

import numpy as np
import stored
import torch
from net import Denoiser
from recipes import CHECKPOINTS, MODELS, RECIPES
from unrolled import Unrolled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=RECIPES)
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS)
    args = parser.parse_args()
    recipe = RECIPES[args.model]
    model = Unrolled(Denoiser(recipe.widths, recipe.blocks), recipe.calls)
    model.load_state_dict(torch.load(args.checkpoints / f"{args.model}.pt")["model"])
    stored.save(model, args.model, MODELS)


if __name__ == "__main__":
    main()
