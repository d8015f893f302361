"""Fits the odds from which `repair=auto` acts on each fault of tone, on scenes that training set aside."""

import argparse
from pathlib import Path

import onnx
import torch
from dataset import Dataset
from loop import use_one_core
from recipe import MODELS
from tone_net import FAULTS, features_of, from_onnx
from tone_recipe import held_out

BATCHES = 100
# For each fault, the share of faultless cases in which it may be found. Some scenes that count as faultless
# have a cast of their own, and a dim one loses little by being brightened.
FALSE_ALARMS = {"dark": 0.006, "bright": 0.001, "backlit": 0.001, "cast": 0.012, "faded": 0.003}


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pictures", type=Path, help="a folder with the listed pictures, searched recursively")
    parser.add_argument("--net", type=Path, default=MODELS / "tone.onnx")
    args = parser.parse_args()
    use_one_core()
    net, cases = from_onnx(onnx.load(args.net)), held_out(Dataset(args.pictures), BATCHES)
    odds = torch.cat([net(*features_of(seen)[:2])[:, -len(FAULTS) :] for seen in cases.seen.split(64)])
    faultless = (cases.faults == 0).all(1)
    thresholds = torch.stack([odds[faultless, n].quantile(1 - FALSE_ALARMS[name]) for n, name in enumerate(FAULTS)])
    # However rare its false alarms, a fault must also be likelier than not.
    thresholds = (thresholds.clamp(min=0) * 10).ceil() / 10
    found = odds >= thresholds
    print("| fault | least log odds | cases | missed | false alarms |\n| --- | --- | --- | --- | --- |")
    for n, name in enumerate(FAULTS):
        plain = cases.faults[:, n] == 1
        missed, false = 1 - found[plain, n].float().mean(), found[faultless, n].float().mean()
        print(f"| {name} | {thresholds[n]:.1f} | {plain.sum()} | {missed:.1%} | {false:.2%} |")
    print(f"\nAny fault is found in {found[faultless].any(1).float().mean():.2%} of {faultless.sum()} faultless cases.")


if __name__ == "__main__":
    main()
