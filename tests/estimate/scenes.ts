import { createPlanes, type Planes } from "../../src/image/planes.ts";
import type { Kernel } from "../../src/operators/kernel.ts";

/** Seeded uniform numbers in (0, 1), by Lehmer's generator. */
export function uniform(seed: number): () => number {
  let state = 1 + seed * 7919;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}

/** Overlapping discs of many sizes, whose edges and spectrum are much like a photograph's. */
export function leaves(width: number, height: number, channels = 1, seed = 1): Planes {
  const random = uniform(seed), scene = createPlanes(width, height, channels);
  scene.data.fill(0.5);
  for (let n = 0; n < width * height / 80; n++) {
    const [cx, cy, radius] = [random() * width, random() * height, Math.min(25, 3.5 / Math.sqrt(random()))];
    const colour = Array.from({ length: channels }, () => 0.1 + 0.8 * random());
    for (let y = Math.max(0, Math.floor(cy - radius)); y < Math.min(height, cy + radius + 1); y++) {
      for (let x = Math.max(0, Math.floor(cx - radius)); x < Math.min(width, cx + radius + 1); x++) {
        const cover = Math.min(1, Math.max(0, radius + 0.5 - Math.hypot(x - cx, y - cy)));
        for (let c = 0, i = y * width + x; c < channels; c++, i += width * height) {
          scene.data[i] += cover * (colour[c] - scene.data[i]);
        }
      }
    }
  }
  return scene;
}

export function painted(scene: Planes, paint: (value: number, x: number, y: number) => number): Planes {
  const { width, height } = scene;
  return { ...scene, data: scene.data.map((value, i) => paint(value, i % width, Math.floor(i / width) % height)) };
}

/** True convolution of a grey scene, keeping only the pixels that see nothing outside it. */
export function blurred(scene: Planes, { width, height, data }: Kernel): Planes {
  return painted(createPlanes(scene.width - width + 1, scene.height - height + 1, 1), (_, x, y) => {
    let sum = 0;
    for (let v = 0; v < height; v++) {
      const last = (y + height - 1 - v) * scene.width + x + width - 1;
      for (let u = 0; u < width; u++) sum += data[v * width + u] * scene.data[last - u];
    }
    return sum;
  });
}

/** As an 8-bit file holds it: with white noise of `sigma` (0-255), rounded and clipped. */
export function captured(scene: Planes, sigma: number): Planes {
  const random = uniform(99);
  return painted(scene, (value) => {
    const noise = sigma * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    return Math.min(255, Math.max(0, Math.round(255 * value + noise))) / 255;
  });
}
