"""Overviews of photographs under wrong light, wrong exposure and fading, beside those that must be left alone.

The camera is undone and redone as in Brooks et al. 2019, "Unprocessing images for learned raw denoising". All
pixels are linear light, shaped [pictures, 3, samples].
"""

from typing import NamedTuple

import numpy as np
import torch
from pages import page
from pictures import Bytes, Rng, drawing
from PIL import Image
from tone_correction import LUMINANCE, SHADOW, TINY, luminance, to_linear
from tone_net import FAULTS, SIDE
from torch import Tensor
from torch.nn import functional as F

STORED_SIDE = 128
# A fault that is neither plain nor absent teaches the confidence nothing.
UNSURE = -1.0
# The mean of a few cameras' matrices from sRGB to the sensor: each filter also passes its neighbours' light.
CROSSTALK = torch.tensor([[0.66, 0.28, 0.06], [0.09, 0.74, 0.17], [0.03, 0.27, 0.70]])
LEVELS = to_linear(torch.arange(256) / 255)
ACROSS = torch.linspace(-1, 1, SIDE).repeat(SIDE)
DOWN = torch.linspace(-1, 1, SIDE).repeat_interleave(SIDE)


class Cases(NamedTuple):
    seen: Tensor
    truth: Tensor
    # For each of FAULTS: 1, 0 or UNSURE.
    faults: Tensor
    # Whether the correction of exposure, and that of colour, is asked to reach the truth.
    asked: Tensor


class Dice:
    """Random numbers, one for each picture or for each of its channels."""

    def __init__(self, rng: Rng, count: int) -> None:
        self.rng, self.count = rng, count

    def uniform(self, low: float, high: float, channels: int = 1) -> Tensor:
        return torch.from_numpy(self.rng.uniform(low, high, (self.count, channels, 1))).float()

    def normal(self, deviation: float, channels: int = 1) -> Tensor:
        return torch.from_numpy(self.rng.normal(0, deviation, (self.count, channels, 1))).float()

    def chance(self, share: float) -> Tensor:
        return (self.uniform(0, 1) < share).float()


def power(light: Tensor, exponent: Tensor) -> Tensor:
    return (exponent * (light + TINY).log()).exp()


def blurred(plane: Tensor, size: int) -> Tensor:
    coarse = F.avg_pool2d(plane.view(-1, 1, SIDE, SIDE), size)
    return F.interpolate(coarse, (SIDE, SIDE), mode="bilinear").flatten(2)


def surroundings_of(light: Tensor) -> Tensor:
    """Stands in for a bilateral filter of luminance, which at an overview's size is near a pixel's own."""
    root = luminance(light).sqrt()
    return ((blurred(root, 2) + 2 * root) / 3).square()


class Scenes:
    """Photographs with a full range and a neutral white are spoiled. The rest may be meant as they are."""

    def __init__(self, photographs: list[Bytes]) -> None:
        rng = np.random.default_rng(0)
        graphics = [draw(rng) for draw in (page, drawing) for _ in range(30)]
        size = (STORED_SIDE, STORED_SIDE)
        reduced = (Image.fromarray(p).resize(size, Image.Resampling.BOX) for p in photographs + graphics)
        self.pixels = np.stack([np.asarray(picture) for picture in reduced])
        samples = self.pixels[: len(photographs), ::2, ::2].reshape(len(photographs), -1, 3)
        whites, middle = np.percentile(samples, 99, axis=1), np.median(samples @ LUMINANCE.numpy(), axis=1)
        plain = (whites.min(1) > 0.8 * whites.max(1)) & (whites.max(1) > 165) & (middle > 50) & (middle < 200)
        # A small collection may lack one kind, and then all its pictures stand in.
        self.plain, self.unusual = (np.flatnonzero(kind | ~kind.any()) for kind in (plain, ~plain))
        self.graphics = len(photographs) + np.arange(len(graphics))

    def crops(self, rng: Rng, pool: np.ndarray, count: int) -> Tensor:
        """Each is also turned and a little regraded, so that the net cannot learn a scene's colours by heart."""
        dice, extent = Dice(rng, count), STORED_SIDE * np.minimum(1, rng.uniform(0.5, 1.15, (2, count, 1)))
        start = rng.random((2, count, 1)) * (STORED_SIDE - extent)
        rows, columns = (start + extent * (np.arange(SIDE) + 0.5) / SIDE).astype(int)
        columns = np.where(rng.random((count, 1)) < 0.5, columns, columns[:, ::-1])
        rows, columns, turned = rows[:, :, None], columns[:, None], rng.random((count, 1, 1)) < 0.15
        places = np.where(turned, columns * STORED_SIDE + rows, rows * STORED_SIDE + columns).reshape(count, -1)
        # A quarter are joined from two scenes.
        joined = (ACROSS * dice.normal(1) + DOWN * dice.normal(1) > dice.uniform(0.2, 1)) & (dice.chance(0.25) > 0)
        scenes = np.where(joined[:, 0].numpy(), *rng.choice(pool, (2, count, 1)))
        picked = self.pixels.reshape(-1, 3).take(places + scenes * STORED_SIDE**2, 0)
        light = torch.from_numpy(LEVELS.numpy().take(picked.transpose(0, 2, 1)))
        saturation = dice.uniform(0.65, 1.15) * (1 - dice.chance(0.03))
        turn = dice.normal(0.05, 9).view(-1, 3, 3) * saturation
        grade = saturation * torch.eye(3) + (1 - saturation) * LUMINANCE + turn - turn.mean(2, keepdim=True)
        return power((grade @ light).clamp(0, 1), dice.uniform(0.88, 1.1))


def labels(count: int, **faults: Tensor) -> Tensor:
    return torch.stack([faults.get(name, torch.zeros(count)).flatten() for name in FAULTS], 1)


def graded(size: Tensor, plain: float) -> Tensor:
    return torch.where(size >= plain, 1, torch.where(size > 0, UNSURE, 0))


def illuminant(dice: Dice) -> Tensor:
    """The log of the sensor's gains: mostly warm or cold, and at times any colour, as of stage light."""
    size = dice.uniform(0.5, 1.4) ** 2 * (1 + dice.uniform(0.4, 1.3) * dice.chance(0.28))
    warmth = torch.cat([dice.uniform(0.3, 0.5), dice.normal(0.07), -dice.uniform(0.5, 0.7)], 1)
    any_colour = F.normalize(dice.normal(1, 3), dim=1) * 0.7
    gains = size * torch.lerp(warmth * (1 - 2 * dice.chance(0.45)), any_colour, dice.chance(0.2))
    return gains - luminance(gains.exp()).log()


def photographed(dice: Dice, truth: Tensor) -> Cases:
    """The scene again, through a camera whose exposure or white balance is wrong."""
    kind = dice.uniform(0, 1)
    under, over, backlit = kind < 0.27, (kind >= 0.27) & (kind < 0.45), (kind >= 0.45) & (kind < 0.55)
    cast = torch.where(kind < 0.55, dice.chance(0.2), 1)
    stops = over * dice.uniform(0.6, 2.5) - under * dice.uniform(0.8, 4 + 2.5 * (dice.rng.random() < 0.5))
    # A camera that meters a strong colour to keep it from clipping leaves the picture dim.
    dimmed = (kind >= 0.55) * dice.chance(0.25) * dice.uniform(0.3, 1.5)
    stops = stops - dimmed
    shoulder = torch.where(over, dice.uniform(0, 3) ** 2, dice.uniform(0, 1.6) ** 2 * dice.chance(0.55))
    toe = 1 + dice.uniform(0, 0.2) * dice.chance(0.4)
    scene = power(truth / (1 + shoulder * (1 - truth)), 1 / toe)
    # What the photograph shows as white was brighter still.
    scene = scene + dice.uniform(0, 2) * dice.chance(0.5) * (10 * truth - 9).relu().square()
    around = surroundings_of(truth).sqrt()
    shade = backlit * dice.uniform(1.2, 3.2) * (12 * (dice.uniform(0.5, 0.75) - around)).sigmoid()
    mixing = dice.uniform(0.3, 1.2) * dice.chance(0.65)
    to_sensor = torch.eye(3) + mixing * (CROSSTALK - torch.eye(3)) * dice.uniform(0.7, 1.3, 3)
    gains = cast * illuminant(dice) * (1 - 0.35 * mixing)
    sensor = ((gains.exp() * to_sensor) @ scene * (stops - shade).exp2()).clamp(max=1 + dice.uniform(0, 2))
    developed = power((to_sensor.inverse() @ sensor).clamp(0, 1), toe)
    seen = developed * (1 + shoulder) / (1 + shoulder * developed)
    tint = (gains.amax(1, keepdim=True) - gains.amin(1, keepdim=True)) / (1 - 0.35 * mixing)
    faults = labels(
        dice.count,
        dark=graded(-stops, 1.7),
        bright=graded(stops, 1.4),
        backlit=backlit.float(),
        cast=graded(tint, 0.6),
    )
    asked = torch.cat(
        [((kind < 0.55) | (dimmed > 0)).float().maximum(dice.chance(0.1)), cast.maximum(dice.chance(0.2))], 1
    )
    return Cases(seen, truth, faults, asked[..., 0])


def faded(dice: Dice, truth: Tensor, most_left: float = 0.95) -> Cases:
    """A print whose dyes have each lost a share of their density, on stained paper, and then its scan."""
    density = -(truth + dice.uniform(0.001, 0.012)).log()
    left = dice.uniform(0.5, most_left) * (1 - dice.uniform(0, 1, 3) ** 1.5 * dice.uniform(0.2, 0.6))
    # Each dye also absorbs a little of its neighbours' light.
    overlap = dice.uniform(0, 0.35) * dice.chance(0.5)
    absorbed = ((1 - overlap) * torch.eye(3) + overlap / 3) * left.transpose(1, 2)
    stain = dice.uniform(0, 0.5) * (torch.tensor([[0.5], [1], [1.8]]) + dice.normal(0.25, 3)).relu()
    scan = (dice.uniform(-1.1, 0.25) * dice.chance(0.35)).exp()
    seen = (scan * (-(absorbed @ density) - stain).exp()).clamp(max=1)
    faults = labels(dice.count, faded=graded(1 - left.mean(1), 0.25), dark=UNSURE * (scan < 0.7))
    faults[:, FAULTS.index("cast")] = UNSURE
    return Cases(seen, truth, faults, torch.ones(dice.count, 2))


def washed_out(dice: Dice, truth: Tensor) -> Cases:
    """Overexposed through a long shoulder, as by a phone, so that little is clipped. That is seldom plain to see."""
    gain = dice.uniform(0.8, 2.5).exp2()
    seen = (gain * truth / (1 + (gain - 1) * dice.uniform(0.8, 1) * truth)).clamp(max=1)
    asked = torch.tensor([1.0, 0]).expand(dice.count, 2)
    return Cases(seen, truth, labels(dice.count, bright=torch.full([dice.count], UNSURE)), asked)


def meant(seen: Tensor, asked: Tensor | None = None, truth: Tensor | None = None) -> Cases:
    asked = torch.zeros(len(seen), 2) if asked is None else asked
    return Cases(seen, seen if truth is None else truth, labels(len(seen)), asked)


def shaded(dice: Dice, light: Tensor, colour_asked: float = 0) -> Cases:
    """A picture with no fault. Someone who asks gets its deep shadows opened, the more as they fill more of it."""
    around = surroundings_of(light)
    stops = (3.5 * (around < SHADOW).float().mean(2, keepdim=True) - 0.4).clamp(0, 1.8)
    lift = (stops * SHADOW / (SHADOW + around)).exp2()
    asked = torch.cat([dice.chance(0.4), dice.chance(colour_asked)], 1)
    opened = light * lift / (1 + (lift - 1) * light.amax(1, keepdim=True))
    return meant(light, asked[..., 0], torch.lerp(light, opened, asked[:, :1]))


def toned(dice: Dice, light: Tensor) -> Cases:
    """Sepia and other toned prints. Only someone who asks gets them grey."""
    grey = power(luminance(light), dice.uniform(0.6, 1.1)) * dice.uniform(0.6, 1)
    tone = dice.uniform(0.05, 0.5) * (torch.tensor([[-0.7], [0], [1.3]]) + dice.normal(0.25, 3))
    seen = (power(grey, 1 + tone * dice.uniform(0, 1)) * (-tone * dice.uniform(0, 2)).exp()).clamp(max=1)
    return meant(seen, torch.tensor([0.0, 1]).expand(dice.count, 2), luminance(seen).expand_as(seen))


def night(dice: Dice, light: Tensor) -> Cases:
    """A dark scene under coloured light, whose lamps or lit parts are bright."""
    bright = luminance(light) * (
        1.2 - (ACROSS - dice.normal(0.5)).square() / 3 - (DOWN - dice.normal(0.5)).square() / 3
    )
    lit = (dice.uniform(8, 30) * (bright / (bright.amax(2, keepdim=True) + TINY) - dice.uniform(0.6, 0.95))).sigmoid()
    gain = dice.uniform(-5.5, -2).exp2() + dice.uniform(1, 3) * lit
    lamps = torch.from_numpy(dice.rng.random((dice.count, 1, SIDE**2))) < dice.uniform(-0.01, 0.015)
    scene = light * gain + lamps * dice.uniform(0.5, 3)
    return shaded(dice, (scene * (illuminant(dice) * dice.uniform(0, 1.2)).exp()).clamp(max=1))


def sunset(dice: Dice, light: Tensor) -> Cases:
    """A sky that glows toward the sun, over dark land or over water. The scene lends the clouds and the skyline."""
    grey, horizon = luminance(light).sqrt(), dice.uniform(-0.3, 0.8)
    glow = power(torch.tensor([[1], [0.35], [0.07]]), dice.uniform(0.5, 1.7)) * dice.normal(0.15, 3).exp()
    zenith = torch.lerp(
        0.4 * glow, torch.tensor([[0.1], [0.12], [0.3]]) * dice.normal(0.4, 3).exp(), dice.uniform(0, 1)
    )
    height = (DOWN - horizon).abs()
    sun = (
        -((ACROSS - dice.normal(0.4)).square() + 2 * (height - 0.1).square()) / dice.uniform(0.1, 0.7).square()
    ).exp()
    sky = torch.lerp(glow, zenith, (height * dice.uniform(0.4, 1.5)).clamp(max=1)) * dice.uniform(0.4, 1.1)
    sky = sky * (1 + dice.uniform(0, 1.6) * (grey - 0.5)) + dice.uniform(0, 2) * sun * (glow + 0.3 * sun**3)
    land = torch.lerp(light * glow.sqrt() * dice.uniform(-6, -1).exp2(), sky * grey, dice.chance(0.35))
    return meant(torch.where(DOWN + dice.uniform(0, 1.5) * (0.5 - grey) < horizon, sky, land).clamp(0, 1))


def underwater(dice: Dice, light: Tensor) -> Cases:
    """Water takes the red out of the light, and fills the distance with its own blue or green."""
    away = ((ACROSS - dice.normal(0.3)) / dice.uniform(0.4, 1.3)).square() + (
        (DOWN - dice.uniform(-0.3, 0.9)) / dice.uniform(0.3, 1)
    ).square()
    outline = away + dice.uniform(0, 3) * (luminance(light).sqrt() - 0.5)
    distance = dice.uniform(0.1, 0.9) + dice.uniform(1.5, 5) * (dice.uniform(2, 10) * (outline - 1)).sigmoid()
    absorbed = (-dice.uniform(0.3, 2) * torch.tensor([[1.3], [0.25], [0]])).exp()
    water = torch.tensor([[0.012], [0.17], [0.42]]) * dice.normal(0.4, 3).exp() * dice.uniform(0.3, 1.6)
    return meant(
        torch.lerp(water * (1 - dice.uniform(0, 0.8) * DOWN), light * absorbed, (-distance).exp()).clamp(max=1)
    )


def graphic(dice: Dice, light: Tensor) -> Cases:
    """Pages and drawings, half of them in a dark theme or on a tinted ground."""
    dark = (1 - light) * dice.uniform(0.2, 0.9) + dice.uniform(0, 0.03) * dice.normal(0.3, 3).exp()
    return meant(
        torch.lerp(light * (1 - dice.uniform(0, 0.4, 3) * dice.chance(0.3)), dark, dice.chance(0.4)).clamp(0, 1)
    )


def high_key(dice: Dice, light: Tensor) -> Cases:
    """Snow, or a pale product on white: little colour, and shading that stays near white."""
    pale = torch.lerp(luminance(light), light, dice.uniform(0, 0.3))
    pale = power(pale, dice.uniform(0.1, 0.35)) * (1 - dice.uniform(0, 0.1) * torch.tensor([[1], [0.6], [0]]))
    pale = torch.where(luminance(light) < 0.03 * dice.chance(0.5), light, pale)
    outside = (ACROSS / dice.uniform(0.4, 1.1)).square() + (DOWN / dice.uniform(0.4, 1.1)).square() > 1
    return meant(torch.where(outside & (dice.chance(0.6) > 0), dice.uniform(0.85, 1.1).clamp(max=1), pale))


def masked(dice: Dice, cases: Cases) -> Cases:
    """Some get a black patch or an oval mount, which trimming straight borders does not remove."""
    patch = ((ACROSS - dice.uniform(-1, 1)).abs() < 0.4) & ((DOWN - dice.uniform(-1, 1)).abs() < dice.uniform(0.2, 0.6))
    mount, kind = ACROSS.square() + DOWN.square() > dice.uniform(0.8, 1.4), dice.uniform(0, 1)
    kept = ~(patch & (kind < 0.06) | mount & (kind > 0.96))
    return cases._replace(seen=cases.seen * kept, truth=cases.truth * kept)


def draw(rng: Rng, scenes: Scenes, phase: int) -> Cases:
    """Phase 1 adds the cases that the net is slowest to learn, and phase 2 prints of scenes that hold no white."""

    def plain(count: int) -> tuple[Dice, Tensor]:
        return Dice(rng, count), scenes.crops(rng, scenes.plain, count)

    groups = [
        photographed(*plain(29)),
        photographed(Dice(rng, 2), scenes.crops(rng, scenes.unusual, 2)),
        faded(*plain(8)),
        shaded(*plain(11), colour_asked=0.3),
        shaded(Dice(rng, 8), scenes.crops(rng, scenes.unusual, 8)),
        graphic(Dice(rng, 1), scenes.crops(rng, scenes.graphics, 1)),
        toned(*plain(1)),
        night(*plain(2)),
        sunset(*plain(1)),
        high_key(*plain(1)),
    ]
    if phase >= 1:
        groups += [washed_out(*plain(5)), faded(*plain(9), most_left=0.8), underwater(*plain(1))]
    if phase >= 2:
        groups += [faded(Dice(rng, 10), scenes.crops(rng, scenes.unusual, 10), most_left=0.8)]
    cases = Cases(*(torch.cat(parts) for parts in zip(*groups, strict=True)))
    dice = Dice(rng, len(cases.seen))
    # Noise and rounding leave a floor under the darkest samples, even in an overview.
    noise = torch.from_numpy(rng.random((3, SIDE**2), np.float32)) * dice.uniform(0, 3e-4)
    return masked(dice, cases._replace(seen=(cases.seen + noise - 5e-5).clamp(0, 1)))
