"""Trains the upscaler of detail=natural from models/faithful.onnx, on one core. Run it again to resume.

python models/training/natural_train.py PICTURES
"""

import numpy as np
import torch
import upscaler_stored
from old_loop import arguments, rate_at, resume, save, start_on_one_core, step
from natural_losses import Discriminator, Features, calm_loss, edge_loss, feature_loss, sharpened
from optimiser import Optimiser
from pictures import Rng, load_folder
from recipes import MODELS
from torch import Tensor
from torch.nn import functional as F
from upscaler_batches import draw_batch
from upscaler_cases import Mixture
from upscaler_pictures import Originals
from upscaler_train import enlarge, validate, validation_batches

# The updates of the first round and of the second, which weighs the features more. The rate falls to zero in each.
ROUNDS = (5000, 2000)
RATE, DISCRIMINATOR_RATE = 0.0015, 0.004
SIDE = 30
SCALES = [2] * 5 + [3] * 1 + [4] * 5
MIXTURE = Mixture(clean=0.1, soft=0.2, noisy=0.1, lossy=0.96, compressed_before=0.1, zoomed=0.2)
SHARPENING = 0.5
WEIGHTS = {"pixel": 1.0, "edge": 0.6, "calm": 1.15, "feature": 0.19, "adversarial": 0.006}
LATER_WEIGHTS = WEIGHTS | {"edge": 0.85, "calm": 1.6, "feature": 0.36}


def shifted(rng: Rng, pictures: list[Tensor]) -> list[Tensor]:
    """Crops alike at a random offset. A net with strides would otherwise print its own grid on the result."""
    side, (top, left) = pictures[0].shape[-1] - 4, rng.integers(5, size=2)
    return [picture[..., top : top + side, left : left + side] for picture in pictures]


def main() -> None:
    given = arguments(__doc__, sum(ROUNDS)).parse_args()
    start_on_one_core()
    net, path = upscaler_stored.load(MODELS / "faithful.onnx"), given.checkpoints / "natural.pt"
    discriminator, features = Discriminator(), Features()
    optimisers = [Optimiser(dict(one.named_parameters())) for one in (net, discriminator)]
    originals = Originals(load_folder(given.pictures, validation=False), graphics=0.07)
    held_out = validation_batches(given.pictures)
    for update in range(resume(path, optimisers) + 1, given.updates + 1):
        rng, later = np.random.default_rng([4, update]), update > ROUNDS[0]
        weights = LATER_WEIGHTS if later else WEIGHTS
        within, length, pace = (update - ROUNDS[0], ROUNDS[1], 0.7) if later else (update, ROUNDS[0], 1)
        batch = draw_batch(rng, originals, MIXTURE, SCALES, SIDE)
        loss, contest = torch.zeros(()), torch.zeros(())
        for enlarged, large in zip(enlarge(net, batch), batch.large, strict=True):
            result, truth, target = shifted(rng, [enlarged, large, sharpened(large, SHARPENING)])
            verdict, share = discriminator(result), len(result) / len(SCALES)
            terms = {
                "pixel": (result - target).abs().mean(),
                "edge": edge_loss(result, target),
                "calm": calm_loss(result, truth),
                "feature": feature_loss(features(result), features(truth)),
                "adversarial": F.softplus(-verdict).mean(),
            }
            loss = loss + share * sum(weights[name] * term for name, term in terms.items())
            fake, real = discriminator(torch.cat([result.detach(), target])).chunk(2)
            contest = contest + share * (F.softplus(fake).mean() + F.softplus(-real).mean())
        step(optimisers[0], loss, rate_at(within, length, pace * RATE), update)
        step(optimisers[1], contest, rate_at(within, length, pace * DISCRIMINATOR_RATE), update)
        if update % 100 == 0 or update == given.updates:
            save(path, update, optimisers)
        if update % 500 == 0 or update == given.updates:
            print(f"{update:6}  discriminator {contest.item():.2f}  {validate(net, held_out)}", flush=True)


if __name__ == "__main__":
    main()
