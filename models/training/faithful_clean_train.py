"""Trains the upscaler for undamaged pictures from models/faithful.onnx, on one core. Run it again to resume.

python models/training/faithful_clean_train.py PICTURES
"""

import time

import numpy as np
import torch
import upscaler_stored
from old_loop import arguments, rate_at, resume, save, start_on_one_core, step
from optimiser import Optimiser
from pictures import load_folder
from recipes import MODELS
from upscaler_batches import draw_batch
from upscaler_net import DEEP_BLOCKS, Upscaler
from upscaler_pictures import Originals
from upscaler_train import SIDE, VALIDATION, enlarge, pixel_loss, validate, validation_batches

UPDATES, RATE = 9000, 0.004
SCALES = [2] * 2 + [3] * 2 + [4] * 10


@torch.no_grad()
def deepened(parent: Upscaler) -> Upscaler:
    """A net that gives what `parent` gives, with more blocks, which at first add nothing."""
    net = Upscaler(DEEP_BLOCKS)
    for index in range(len(DEEP_BLOCKS)):
        for block in net.stage(index):
            block.second.weight.zero_()
    net.load_state_dict(parent.state_dict(), strict=False)
    return net


def main() -> None:
    given = arguments(__doc__, UPDATES).parse_args()
    start_on_one_core()
    net, path = deepened(upscaler_stored.load(MODELS / "faithful.onnx")), given.checkpoints / "faithful_clean.pt"
    optimiser = Optimiser(dict(net.named_parameters()))
    originals = Originals(load_folder(given.pictures, validation=False), graphics=0.07)
    held_out, start = {"clean": validation_batches(given.pictures)["clean"]}, time.process_time()
    for update in range(resume(path, [optimiser]) + 1, given.updates + 1):
        batch = draw_batch(np.random.default_rng([4, update]), originals, VALIDATION["clean"], SCALES, SIDE)
        step(optimiser, pixel_loss(enlarge(net, batch), batch.large), rate_at(update, given.updates, RATE), update)
        if update % 100 == 0 or update == given.updates:
            save(path, update, [optimiser])
        if update % 500 == 0 or update == given.updates:
            print(f"{update:6} {time.process_time() - start:5.0f} s  {validate(net, held_out)}", flush=True)


if __name__ == "__main__":
    main()
