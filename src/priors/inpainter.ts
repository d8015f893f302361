import { createPlanes, type Planes } from "../image/planes.ts";
import type { Session } from "../inference/session.ts";
import type { InpainterManifest } from "./manifest.ts";
import { tensorPacker } from "./tensor_packer.ts";

type OpenInpainter = { session: Session; manifest: InpainterManifest };

/** Runs an inpainter on planes of a size that it takes. The holes are blanked first, so it never sees what was there. */
export async function runInpainter(
  { session, manifest }: OpenInpainter,
  picture: Planes,
  holes: Uint8Array,
): Promise<Planes> {
  const { range: [black, white], outputRange: [least, most] = [black, white], mask: { keep, hole }, maskAs } = manifest;
  const packer = tensorPacker(picture, manifest.multiple);
  const image = packer.tensor(maskAs === "input" ? 3 : 4);
  const mask = maskAs === "input" ? packer.tensor(1) : image;
  const result = packer.tensor(3);
  const first = maskAs === "first-channel" ? 1 : 0;
  // LaMa and MI-GAN both expect the value 0 in a hole: black in the range 0..1, and mid-grey in −1..1.
  const blank = Math.min(1, Math.max(0, -black / (white - black)));
  const blanked = picture.data.map((value, i) => holes[i % holes.length] ? blank : Math.min(1, Math.max(0, value)));
  for (let c = 0; c < 3; c++) packer.put(image, first + c, blanked, c % picture.channels, white - black, black);
  packer.put(
    mask,
    maskAs === "last-channel" ? 3 : 0,
    Float32Array.from(holes, (one) => one ? 1 : 0),
    0,
    hole - keep,
    keep,
  );
  const inputs = { [session.inputs[0]]: image, ...mask !== image && { [session.inputs[1]]: mask } };
  await session.run(inputs, { [session.outputs[0]]: result });
  const filled = createPlanes(picture.width, picture.height, picture.channels);
  packer.readColours(filled.data, result, 1 / (most - least), -least / (most - least));
  return filled;
}
