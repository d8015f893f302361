import type { RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { DEFAULT_FORMAT, FORMATS, formatTitles, writableFormats } from "../src/image/formats/table.ts";
import { expertOptions, type OptionName, optionsSchema } from "../src/restore/options/schema.ts";
import { DIAGNOSIS_OPTIONS, optionsOf } from "../src/restore/parse_options.ts";
import { findingsSchema, maskSchema, reportSchema } from "../src/restore/report.ts";
import { DIAGNOSING_TASK, type Task, TASKS } from "../src/restore/tasks/table.ts";
import { jsonReply, problems, type Reply } from "./openapi.ts";

type Schema = Record<string, unknown>;

const MEDIA_TYPES = writableFormats().map((name) => FORMATS[name].mediaType);
const FILE = { type: "string", format: "binary", contentMediaType: "application/octet-stream" } as const;
const IMAGE = { ...FILE, description: `A ${formatTitles()} file. Its format is read from its bytes.` };
const BASE64 = { type: "string", description: "A picture file as base64, or as a base64 data URL." } as const;
/** In a request, what the library takes as bytes or arrays is a file or text. */
const ON_THE_WIRE: Partial<Record<OptionName, Schema>> = {
  mask: FILE,
  kernel: { type: "string", examples: ["auto", "gaussian:1.6", "motion:15,30", "[[1,2,1],[2,4,2],[1,2,1]]"] },
};

const resultSchema = z.object({
  image: z.object({ mediaType: z.enum(MEDIA_TYPES), base64: z.string() }),
  mask: maskSchema.optional(),
  report: reportSchema,
}).meta({ id: "Result" });

/** `x-expert` marks an option that a page may fold away, and `x-rule` completes "<option> must be …". */
function optionSchema(name: OptionName, tasks: readonly Task[]): Schema {
  const option = optionsSchema.shape[name];
  const { $schema: _, ...schema } = ON_THE_WIRE[name] ?? z.toJSONSchema(option);
  // A task that enlarges by default must enlarge.
  if (name === "scale" && tasks.every((task) => TASKS[task].defaultScale)) Object.assign(schema, { minimum: 2 });
  return { ...schema, ...option.meta(), ...name in expertOptions && { "x-expert": true } };
}

/**
 * The query and the body of a request for one of `tasks`.
 *
 * @param more Fields beside the options, by name.
 */
export function describeRequest(
  tasks: readonly Task[],
  more: Record<string, Schema> = {},
  options: OptionName[] = tasks.flatMap(optionsOf),
): Pick<RouteConfig, "parameters" | "requestBody"> {
  const names = new Set(options);
  const fields = { ...more, ...Object.fromEntries([...names].map((name) => [name, optionSchema(name, tasks)])) };
  const form = { type: "object" as const, properties: { image: IMAGE, ...fields }, additionalProperties: false };
  const inJson = { ...form.properties, image: BASE64, ...names.has("mask") && { mask: BASE64 } };
  return {
    parameters: Object.entries(fields).filter(([name]) => name !== "mask").map(([name, { description, ...schema }]) => (
      { name, in: "query", description: description as string, schema }
    )),
    requestBody: {
      required: true,
      description:
        "A form, a JSON object, or the picture's own bytes. An option may be in the body or in the query, but not in both.",
      content: {
        "multipart/form-data": { schema: { ...form, required: ["image"] }, example: TASKS[tasks[0]].example.form },
        "application/json": { schema: { ...form, properties: inJson, required: ["image"] } },
        "application/octet-stream": { schema: IMAGE },
      },
    },
  };
}

/** The picture or, by the Accept header, JSON. */
export const RESULT_REPLY = {
  description: "The restored picture, in the form that the Accept header prefers",
  headers: {
    "Restoration-Report": {
      description: "The Report as ASCII JSON under 2 KB, without `history` and the kernel's matrix",
      schema: { type: "string" },
    },
  },
  content: {
    ...Object.fromEntries(
      MEDIA_TYPES.map((type) => [type, { schema: { ...FILE, contentMediaType: type } }]),
    ),
    "application/json": { schema: resultSchema },
  },
} satisfies Reply;

const EVENTS = {
  schema: {
    type: "string",
    description: "`progress` events that hold a Progress, then `result` with a Result or `error` with a Problem",
  },
  example:
    `event: progress\ndata: {"fraction":0.5,"tilesDone":0,"tiles":1,"iteration":3,"fixedPoint":0.01,"data":2.4}\n\n`,
} as const;

export function describeTask(task: Task): RouteConfig {
  const timing = { description: "Milliseconds of decode, solve and encode", schema: { type: "string" as const } };
  return {
    method: "post",
    path: `/v1/${task}`,
    operationId: task,
    tags: ["Restore"],
    summary: TASKS[task].summary,
    "x-playground": { ...TASKS[task].playground, defaultFormat: TASKS[task].defaultFormat ?? DEFAULT_FORMAT },
    ...describeRequest([task]),
    responses: {
      200: {
        ...RESULT_REPLY,
        headers: { ...RESULT_REPLY.headers, "Server-Timing": timing },
        content: { ...RESULT_REPLY.content, "text/event-stream": EVENTS },
      },
      ...problems(400, 401, 413, 415, 422, 429, 500, 503, 504),
    },
  };
}

export function describeDiagnosis(): RouteConfig {
  return {
    method: "post",
    path: "/v1/diagnose",
    operationId: "diagnose",
    tags: ["Restore"],
    summary: "Find what is wrong with a picture, and mend nothing",
    ...describeRequest([DIAGNOSING_TASK], {}, DIAGNOSIS_OPTIONS),
    responses: {
      200: jsonReply("What enhance would find with the same `repair`", findingsSchema),
      ...problems(400, 401, 413, 415, 422, 429, 500, 503, 504),
    },
  };
}
