"""Write a model's checkpoints into models/, and PyTorch's results for the tests that hold the service to it."""

import argparse
import json
from pathlib import Path

import stored
import torch
from fixtures import fixtures
from net import Denoiser
from recipes import CHECKPOINTS, MODELS, RECIPES, SHIPPED
from unrolled import Unrolled

FIXTURES = MODELS.parent / "tests/restore/fixtures"


def trained(name: str, checkpoints: Path) -> Unrolled:
    recipe = RECIPES[name]
    model = Unrolled(Denoiser(recipe.widths, recipe.blocks), recipe.calls)
    model.load_state_dict(torch.load(checkpoints / f"{name}.pt")["model"])
    return model


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=SHIPPED)
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS)
    parser.add_argument("--fixtures-only", action="store_true", help="keep the weights that are in models/")
    args = parser.parse_args()
    nets = SHIPPED[args.model].nets
    if not args.fixtures_only:
        stored.save([trained(name, args.checkpoints) for name in nets], args.model, MODELS)
    # Read back, so that the results are those of the weights as rounded.
    results = fixtures([stored.load(name, MODELS) for name in nets])
    (FIXTURES / f"{args.model}.json").write_text(json.dumps(results) + "\n")


if __name__ == "__main__":
    main()
