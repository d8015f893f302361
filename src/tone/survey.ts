// Measures a picture's light and colour.
import { type Encoding, encodingOf } from "../image/metadata/read_icc.ts";
import type { RasterSource } from "../image/source.ts";
import type { Session } from "../inference/session.ts";
import { sceneOf } from "./borders.ts";
import { type Content, contentOf } from "./content.ts";
import { type Overview, takeOverview } from "./overview.ts";
import { readTone, type ToneReading } from "./reading.ts";

export interface ToneSurvey extends ToneReading {
  overview: Overview;
  encoding: Encoding;
  /** It is measured when first asked for, which for most pictures is never. */
  content(): Content;
}

export async function surveyTone(
  picture: RasterSource,
  icc: Uint8Array | undefined,
  net: Session,
  isAsked: boolean,
): Promise<ToneSurvey> {
  const [overview, encoding] = [await takeOverview(picture), encodingOf(icc)], scene = sceneOf(overview);
  let content: Content | undefined;
  return {
    overview,
    encoding,
    content: () => content ??= contentOf(overview, scene),
    ...await readTone(overview, scene, encoding, net, isAsked),
  };
}
