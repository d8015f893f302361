import type { Limits } from "../config/limits.ts";
import type { Codecs } from "../image/codecs.ts";
import type { FftPlanner } from "../operators/fft.ts";
import type { Catalogue } from "../priors/catalogue.ts";
import type { Workspace } from "../solvers/workspace.ts";
import type { ToneMapper } from "../tone/mapper.ts";
import type { Yield } from "./yielding.ts";

/** What the stages of a restoration work with, loaded once for a thread. */
export interface Toolkit {
  codecs: Codecs;
  fft: FftPlanner;
  workspace(floats: number): Promise<Workspace>;
  mapTones: ToneMapper;
  catalogue: Catalogue;
  limits: Limits;
  yieldAfter: Yield;
}
