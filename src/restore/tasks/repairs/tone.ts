// Exposure and colour are found together, and one stage corrects both.
import { z } from "zod";
import { colourFault, exposureFault } from "../../../tone/faults.ts";
import { toneMapOf } from "../../../tone/tone_map.ts";
import type { Diagnosis } from "../../diagnosis/diagnosis.ts";
import { givenNoise } from "../../diagnosis/noise.ts";
import { toned, toneOf } from "../../diagnosis/tone.ts";
import type { ToneStage } from "../../stages/tone.ts";
import { type Finding, type Repair, type RepairRequest, roundedMeasure } from "./repair.ts";

export const exposureMeasure = z.object({ stops: z.number().describe("The stops of light added; negative if taken") });

export const colourMeasure = z.object({
  kind: z.enum(["cast", "fading"]),
  shift: z.number().describe("The mean distance in CIELAB that colours move; about 2 is just visible"),
});

/** A smaller picture is likelier an icon than a photograph. */
const SMALLEST_SIDE = 48;
/** Under this slope, noise and blocks look no worse after the correction than before it. */
const GENTLE_SLOPE = 1.25;
const HDR_WARNING = "The light and colour of an HDR picture are left as they are.";

function isLookedAt({ picture: { layout }, metadata }: Diagnosis, { named }: RepairRequest): boolean {
  return named || layout.depth === 8 && !metadata.hdr && Math.min(layout.width, layout.height) >= SMALLEST_SIDE;
}

/** The stage that corrects all that was found, and what it means for the later repairs. */
async function correction(
  diagnosis: Diagnosis,
  { geometry, options, named }: RepairRequest,
  found: { exposure: boolean; colour: boolean },
): Promise<Omit<Finding<never>, "measure">> {
  if (diagnosis.metadata.hdr) return { warnings: [HDR_WARNING] };
  const { overview, encoding, exposure, colour } = await toneOf(diagnosis, named);
  const map = toneMapOf(
    overview,
    { encoding, ...found.exposure && { exposure }, ...found.colour && { colour } },
    geometry.layout.depth,
  );
  const stage: ToneStage = { kind: "tone", layout: geometry.layout, scale: 1, map };
  // A given noise level and a JPEG's grid hold only for the samples as they came, so those are mended first if they can be.
  const last = geometry.scale === 1 && (map.slope < GENTLE_SLOPE || Boolean(givenNoise(options)));
  return { mend: (stages) => [...stages, stage], ...last ? { last } : { after: toned(diagnosis, map) } };
}

export const exposureRepair: Repair<z.infer<typeof exposureMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    if (!isLookedAt(diagnosis, request)) return undefined;
    const survey = await toneOf(diagnosis, request.named), fault = exposureFault(survey, request.named);
    if (!fault) return undefined;
    const measure = { stops: +fault.stops.toFixed(2) };
    if (!request.sought.includes("colour") || !colourFault(survey, request.named)) {
      return { measure, ...await correction(diagnosis, request, { exposure: true, colour: false }) };
    }
    // The stage comes with the repair of colour.
    return { measure, ...!diagnosis.metadata.hdr && { mend: (stages) => stages } };
  },
};

export const colourRepair: Repair<z.infer<typeof colourMeasure>> = {
  auto: true,
  async find(diagnosis, request) {
    // The repair of exposure maps the tones itself only where it has seen that colour needs nothing.
    if (diagnosis.beforeTone || !isLookedAt(diagnosis, request)) return undefined;
    const fault = colourFault(await toneOf(diagnosis, request.named), request.named),
      exposure = Boolean(request.found.exposure);
    if (!fault) return undefined;
    const measure = { ...fault, shift: roundedMeasure(fault.shift) };
    return { measure, ...await correction(diagnosis, request, { exposure, colour: true }) };
  },
};
