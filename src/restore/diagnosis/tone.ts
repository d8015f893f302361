import type { Quantisation } from "../../image/header.ts";
import type { Raster, Rect } from "../../image/raster.ts";
import { plane } from "../../image/planes.ts";
import { readPlanes, writePlane } from "../../image/samples.ts";
import { TONE_NET } from "../../tone/reading.ts";
import { surveyTone, type ToneSurvey } from "../../tone/survey.ts";
import type { ToneMap } from "../../tone/tone_map.ts";
import { amplified } from "./compression.ts";
import { type Diagnosis, measurement } from "./diagnosis.ts";

const [unasked, asked] = [false, true].map((isAsked) =>
  measurement(async ({ picture, metadata, toolkit }) =>
    surveyTone(picture, metadata.icc, await toolkit.catalogue.openShipped(TONE_NET), isAsked)
  )
);

/** @param named Whether a repair of tone was asked for by name. */
export const toneOf = (diagnosis: Diagnosis, named: boolean): Promise<ToneSurvey> =>
  (named ? asked : unasked)(diagnosis);

/** The picture as it is once its tones are mapped, with its noise and its blocks grown to match. */
export function toned(diagnosis: Diagnosis, map: ToneMap): Diagnosis {
  const { picture, toolkit, jpeg, gain } = diagnosis, { layout } = picture;
  async function read(rect: Rect): Promise<Raster> {
    const raster = await picture.read(rect), planes = layout.depth === 16 && readPlanes(raster, 0, layout.colours);
    await toolkit.mapTones(map, planes || raster, rect, layout);
    for (let c = 0; planes && c < layout.colours; c++) writePlane(plane(planes, c), raster, c);
    return raster;
  }
  return {
    ...diagnosis,
    picture: { layout, read },
    jpeg: jpeg && { ...jpeg, ...amplified(jpeg, map.slope) } satisfies Quantisation,
    gain: map.exposure ? 1 : gain,
    beforeTone: { diagnosis, slope: map.slope },
  };
}
