import { ReanchorError } from "../errors.ts";
import { surveyModel } from "../inference/survey.ts";
import type { AnyManifest } from "./manifest.ts";

/**
 * Takes `cost` and `multiple` from a user's graph, where the manifest as it was `written` gives none. If the graph does
 * work that cannot be counted, its cost is at least the schema's default.
 */
export function withGraphDefaults(
  manifest: AnyManifest,
  written: { cost?: number; multiple?: number },
  onnx: Uint8Array,
): AnyManifest {
  if (written.cost && written.multiple) return manifest;
  try {
    const { cost, complete, multiple } = surveyModel(onnx);
    const counted = Math.max(cost, complete ? 1 : manifest.cost);
    return { ...manifest, cost: written.cost ?? counted, multiple: written.multiple ?? multiple };
  } catch (error) {
    // The backend that opens the file says whether it is a model.
    if (error instanceof ReanchorError) return manifest;
    throw error;
  }
}
