// Photo Sphere XMP says, in pixels, which part of the whole sphere a picture covers. A viewer shows it flat if those
// sizes do not match the picture's.
import type { Metadata, Rect } from "../../raster.ts";
import { addProperty, firstText } from "./properties.ts";

type Size = Pick<Rect, "width" | "height">;

const AXES = (["width", "height"] as const).map((side, i) => ({
  side,
  covered: `GPano:CroppedAreaImage${["Width", "Height"][i]}Pixels`,
  whole: `GPano:FullPano${["Width", "Height"][i]}Pixels`,
  start: `GPano:CroppedArea${["Left", "Top"][i]}Pixels`,
}));

/** A projection that states no sizes covers the whole sphere. They are written out, so that a crop can change them. */
export function completePanorama(metadata: Metadata, size: Size): void {
  if (firstText(metadata, "GPano:ProjectionType") !== "equirectangular") return;
  if (AXES.some(({ covered, whole }) => metadata.xmp![covered] || metadata.xmp![whole])) return;
  for (const { side, covered, whole, start } of AXES) {
    for (const name of [covered, whole]) addProperty(metadata, name, [String(size[side])]);
    addProperty(metadata, start, ["0"]);
  }
}

/** The properties for a result of this size. One of another shape has been cropped around its middle. */
export function resizedPanorama(metadata: Metadata, size: Size): Metadata["xmp"] {
  const number = (name: string): number => Number(firstText(metadata, name));
  const before = AXES.map(({ covered }) => number(covered));
  if (!before.every((length) => length >= 1)) return metadata.xmp;
  const xmp = { ...metadata.xmp };
  const scales = AXES.map(({ side }, i) => size[side] / before[i]);
  // A side that is rounded to whole pixels has a slightly different scale, and is not cropped.
  const isCropped = Math.abs(scales[0] - scales[1]) * Math.min(...before) >= 1;
  AXES.forEach(({ side, covered, whole, start }, i) => {
    const scale = isCropped ? Math.max(...scales) : scales[i], margin = (scale * before[i] - size[side]) / 2;
    const values = { [covered]: size[side], [whole]: scale * number(whole), [start]: scale * number(start) + margin };
    for (const [name, value] of Object.entries(values)) {
      if (Number.isFinite(value)) xmp[name] = [{ text: String(Math.round(value)) }];
    }
  });
  return xmp;
}
