"""Write a checkpoint into models/, and PyTorch's results for the tests that hold the service to it."""

import argparse
import json
from pathlib import Path

import stored
import torch
from fixtures import fixtures
from net import Denoiser
from recipes import CHECKPOINTS, MODELS, RECIPES
from unrolled import Unrolled

FIXTURES = MODELS.parent / "tests/restore/fixtures"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=RECIPES)
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS)
    parser.add_argument("--fixtures-only", action="store_true", help="keep the weights that are in models/")
    args = parser.parse_args()
    if not args.fixtures_only:
        recipe = RECIPES[args.model]
        model = Unrolled(Denoiser(recipe.widths, recipe.blocks), recipe.calls)
        model.load_state_dict(torch.load(args.checkpoints / f"{args.model}.pt")["model"])
        stored.save(model, args.model, MODELS)
    # Read back, so that the results are those of the weights as rounded.
    results = fixtures(stored.load(args.model, MODELS))
    (FIXTURES / f"{args.model}.json").write_text(json.dumps(results) + "\n")


if __name__ == "__main__":
    main()
