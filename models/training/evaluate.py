"""Score a model of models/ on the pictures of a folder that training sets aside."""

import argparse
from pathlib import Path

import stored
from pictures import load_folder
from recipes import MODELS, RECIPES
from validation import validate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=RECIPES)
    parser.add_argument("pictures", type=Path, help="the folder that it was trained on")
    args = parser.parse_args()
    print(validate(stored.load(args.model, MODELS), load_folder(args.pictures, validation=True)))


if __name__ == "__main__":
    main()
