import { refuseOption } from "../../errors.ts";
import { encoderOf } from "../../image/formats/table.ts";
import type { Probe } from "../../image/probe.ts";
import { sameFormat } from "../../image/same_format.ts";
import type { EncodeOptions } from "../../image/writing.ts";
import { TASKS } from "../tasks/table.ts";
import type { RequestHeaders } from "./size.ts";

/** How a request's result is encoded. @throws {ReanchorError} `invalid-option` for a quality that would be ignored. */
export function outputFor({ task, options, image }: RequestHeaders): EncodeOptions {
  const { format = TASKS[task].defaultFormat, quality } = options;
  if (format !== "same" && format !== "auto") return { format, quality };
  // Pixels have no format, and are not encoded.
  const same = "format" in image ? sameFormat(image as Probe) : {} as EncodeOptions;
  // Where `negotiateFormat` has not settled `auto`, nothing is known of what the reader opens.
  if (format === "auto" && !encoderOf(same.format).takesQuality) return same;
  if (quality !== undefined && !encoderOf(same.format).takesQuality) {
    refuseOption("quality", `quality=${quality} would be ignored: format=same writes this picture as ${same.format}.`);
  }
  return { format: same.format, quality: quality ?? same.quality };
}
