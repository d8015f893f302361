"""Trains nets and writes them into models/. Run it again to resume."""

import argparse
import importlib
from pathlib import Path

from dataset import Dataset
from loop import train
from recipe import CHECKPOINTS, MODELS
from unrolled_settings import SETTINGS

# Each net, with the module whose RECIPES has it. Only that module is imported.
MODULES = {
    **dict.fromkeys(SETTINGS, "unrolled_recipes"),
    **dict.fromkeys(["camera", "camera_instant", "camera_large", "camera_large_instant"], "camera_recipes"),
    **dict.fromkeys(["faithful", "faithful_clean", "faithful_narrow"], "faithful_recipes"),
    "natural": "natural_recipe",
    "natural_degrid": "degrid_recipe",
    "blur_classifier": "blur_classifier",
    "certified": "certified",
    "diagnosis": "diagnosis_recipe",
    "tone": "tone_recipe",
    **dict.fromkeys(["marks", "marks_creased"], "marks_recipes"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nets", nargs="+", choices=MODULES, metavar="NET", help=f"one of {', '.join(MODULES)}")
    parser.add_argument("pictures", type=Path, help="a folder with the listed pictures, searched recursively")
    parser.add_argument("--unlisted", action="store_true", help="train on whatever pictures the folder holds")
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS, help="a folder outside the repository")
    parser.add_argument("--stop", type=int, metavar="UPDATE", help="stop after this update, and write the net as it is")
    parser.add_argument("--out", type=Path, default=MODELS, help="the folder to write to")
    args = parser.parse_args()
    dataset = Dataset(args.pictures, args.unlisted)
    args.out.mkdir(parents=True, exist_ok=True)
    for name in args.nets:
        recipe = importlib.import_module(MODULES[name]).RECIPES[name]
        recipe.export(train(recipe, dataset, args.checkpoints / f"{name}.pt", args.stop), args.out)


if __name__ == "__main__":
    main()
