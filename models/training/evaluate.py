"""Score a model of models/ on the pictures of a folder that training sets aside."""

import argparse
from pathlib import Path

import stored
from pictures import load_folder
from recipes import MODELS, RECIPES, SHIPPED
from validation import validate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=SHIPPED)
    parser.add_argument("pictures", type=Path, help="the folder that it was trained on")
    args = parser.parse_args()
    pictures = load_folder(args.pictures, validation=True)
    for name in SHIPPED[args.model].nets:
        for task, score in validate(stored.load(name, MODELS), RECIPES[name], pictures).items():
            print(f"{RECIPES[name].named(task)}: {score:.2f} dB with {name}.onnx")


if __name__ == "__main__":
    main()
