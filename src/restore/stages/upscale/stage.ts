import type { Model } from "../../../priors/catalogue.ts";
import type { Features } from "../../../priors/features.ts";
import type { UpscalerManifest } from "../../../priors/manifest.ts";
import type { Toolkit } from "../../toolkit.ts";
import type { Stage } from "../kind.ts";
import type { SolveStage } from "../solve/stage.ts";

/** An upscaler that runs once, on the small picture, and whose result is the anchor. `method.prior` is its id. */
export interface UpscaleStage extends Stage, Pick<SolveStage, "method" | "noise" | "gain" | "periodic" | "lumaOnly"> {
  /** The result is the mean over so many turned and mirrored views. */
  views: number;
  invented: boolean;
  /** Set if no compression has been found, so that flat and grey parts are exactly so. */
  lossless?: boolean;
  /** Set for a code or a dithering of two tones, whose pixels are its shapes. They become squares. */
  keepsShapes?: boolean;
  /** A denoise of the small JPEG. It knows the blocks' grid, as the upscaler does not, so the anchor moves toward it. */
  deblocking?: SolveStage;
  features: Features;
}

export function upscalerModel({ method }: UpscaleStage, { catalogue }: Toolkit): Model<UpscalerManifest> {
  return catalogue.upscalers.get(method.prior)!;
}
