// Each of a user's models runs once at start, on odd and unequal sides, so that a wrong manifest shows at once.
import { createPlanes, type Planes } from "../image/planes.ts";
import type { Session } from "../inference/session.ts";
import { modelDenoiser } from "./denoiser.ts";
import { runInpainter } from "./inpainter.ts";
import type { AnyManifest } from "./manifest.ts";
import { upscalerOf } from "./upscaler.ts";

const WIDTH = 41;
const HEIGHT = 27;

function ramp(channels: number, width = WIDTH, height = HEIGHT): Planes {
  return {
    width,
    height,
    channels,
    data: Float32Array.from({ length: width * height * channels }, (_, i) => i % width / width),
  };
}

/** The number of inputs that a manifest implies, the fields that imply it, and a run. */
function trialOf(
  session: Session,
  manifest: AnyManifest,
): [inputs: number, fields: string, run: () => Promise<Planes>] {
  if (manifest.kind === "upscaler") {
    const large = createPlanes(WIDTH * manifest.scale, HEIGHT * manifest.scale, 3);
    const run = () => upscalerOf({ session, manifest }, ramp(3), manifest.scale, {})({}, large);
    return [manifest.condition ? 2 : 1, `scale ${manifest.scale}`, () => run().then(() => large)];
  }
  if (manifest.kind === "inpainter") {
    const picture = ramp(3, manifest.side, manifest.side);
    const holes = Uint8Array.from(
      { length: picture.width * picture.height },
      (_, i) => Number(i % picture.width === 9),
    );
    return [
      manifest.maskAs === "input" ? 2 : 1,
      `maskAs "${manifest.maskAs}"`,
      () => runInpainter({ session, manifest }, picture, holes),
    ];
  }
  const [picture, out] = [ramp(manifest.channels), ramp(manifest.channels)];
  const run = () => modelDenoiser(session, manifest, picture)(picture.data, 15, out.data).then(() => out);
  return [{ input: 2, condition: 5 }[manifest.noise as string] ?? 1, `noise "${manifest.noise}"`, run];
}

/** @throws If the model does not run as its manifest describes. */
export async function checkModel({ session, manifest }: { session: Session; manifest: AnyManifest }): Promise<void> {
  const [inputs, fields, run] = trialOf(session, manifest);
  if (session.inputs.length !== inputs) {
    throw new Error(`${fields} needs ${inputs} inputs, and it has ${session.inputs.join(", ")}`);
  }
  const { data } = await run().catch((cause) => {
    const size = "side" in manifest ? `${manifest.side}x${manifest.side}` : `${WIDTH}x${HEIGHT}`;
    const told = `${
      "channels" in manifest ? `channels ${manifest.channels}, ` : ""
    }${fields} and multiple ${manifest.multiple}`;
    throw new Error(`it does not run on ${size} pixels with ${told}: ${cause.message}`, { cause });
  });
  if (!data.every(Number.isFinite)) throw new Error("its output is not finite");
}
