import { createPlanes, cropPlanes, type Planes } from "../../image/planes.ts";
import { LUMA } from "../../image/samples.ts";
import { diffused } from "../../operators/diffuse.ts";
import type { Scene } from "./pyramid.ts";

/** Clipped pixels past this share of a window are paper or a backdrop, whose edges are as good as any. */
const BACKDROP = 0.15;
/** A light's glow reaches so many pixels past the part of it that is clipped. */
const GLOW = 5;
/** The side of the crop that is searched, and of the cells that it is chosen by. */
const [CROP, CELL] = [384, 32];

/** Clipped lights are painted over: their streaks have sharp edges, which would pass for a picture with no blur. */
export function sceneOf({ width, height, channels, data }: Planes): Scene {
  const grey = createPlanes(width, height, 1), clipped = createPlanes(width, height, 1), area = width * height;
  (channels < 3 ? [1] : LUMA).forEach((weight, c) => {
    for (let i = 0; i < area; i++) grey.data[i] += weight * data[c * area + i];
  });
  const lights: number[] = [];
  for (let i = 0; i < area && lights.length <= BACKDROP * area; i++) if (grey.data[i] > 0.96) lights.push(i);
  if (lights.length > BACKDROP * area) return { grey, clipped };
  for (const i of lights) {
    const x = i % width, y = Math.floor(i / width);
    for (let v = Math.max(0, y - GLOW); v <= Math.min(height - 1, y + GLOW); v++) {
      clipped.data.fill(1, v * width + Math.max(0, x - GLOW), v * width + Math.min(width, x + GLOW + 1));
    }
  }
  return { grey: lights.length ? diffused(grey, new Uint8Array(clipped.data)) : grey, clipped };
}

/** The structure tensor of a cell, over steps long enough to see past noise and blur; none near a clipped light. */
function tensor({ grey: { width, data }, clipped }: Scene, left: number, top: number): number[] {
  let xx = 0, xy = 0, yy = 0;
  for (let y = top; y < top + CELL - 4; y += 2) {
    for (let i = y * width + left; i < y * width + left + CELL - 4; i += 2) {
      if (clipped.data[i]) return [0, 0, 0];
      const gx = data[i + 4] - data[i], gy = data[i + 4 * width] - data[i];
      xx += gx * gx;
      xy += gx * gy;
      yy += gy * gy;
    }
  }
  return [xx, xy, yy];
}

/** The crop whose weakest direction has the strongest edges: a kernel shows only across an edge. */
export function richestCrop(scenes: Scene[], side = CROP): Scene {
  let best = { score: -Infinity, scene: scenes[0], left: 0, top: 0 };
  for (const scene of scenes) {
    const [columns, rows] = [scene.grey.width, scene.grey.height].map((length) => Math.floor(length / CELL));
    const [across, down] = [columns, rows].map((cells) => Math.min(cells, side / CELL));
    const cells = Array.from({ length: columns * rows }, (_, i) => {
      return tensor(scene, i % columns * CELL, Math.floor(i / columns) * CELL);
    });
    for (let top = 0; top + down <= rows; top++) {
      for (let left = 0; left + across <= columns; left++) {
        let xx = 0, xy = 0, yy = 0;
        for (let i = 0; i < across * down; i++) {
          const cell = cells[(top + Math.floor(i / across)) * columns + left + i % across];
          xx += cell[0];
          xy += cell[1];
          yy += cell[2];
        }
        const score = xx + yy - Math.hypot(xx - yy, 2 * xy);
        if (score > best.score) best = { score, scene, left: left * CELL, top: top * CELL };
      }
    }
  }
  const { scene, left, top } = best;
  const crop = (plane: Planes) =>
    cropPlanes(plane, { x: left, y: top, width: Math.min(side, plane.width), height: Math.min(side, plane.height) });
  return { grey: crop(scene.grey), clipped: crop(scene.clipped) };
}
