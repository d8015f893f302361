"""Scores a preset's scheduled nets, as models/ holds them, on the photographs that training sets aside."""

import argparse
from pathlib import Path

import manifests
import stored
from dataset import Dataset
from recipe import MODELS
from unrolled_recipes import RECIPES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("preset", choices=manifests.PRESETS)
    parser.add_argument("pictures", type=Path, help="the folder that it was trained on")
    parser.add_argument("--unlisted", action="store_true", help="take whatever pictures the folder holds")
    args = parser.parse_args()
    dataset, manifest = Dataset(args.pictures, args.unlisted), manifests.read(args.preset, MODELS)
    for name, recipe in RECIPES.items():
        if manifests.schedules_of(name, manifest):
            print(f"{name}.onnx: {recipe.validation(dataset)(stored.load(name, MODELS))}")


if __name__ == "__main__":
    main()
