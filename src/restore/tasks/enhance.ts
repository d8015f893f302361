import { refuseOption } from "../../errors.ts";
import type { Diagnosis } from "../diagnosis/diagnosis.ts";
import { REPAIR_NAMES, type RepairName, repairWords } from "../options/names.ts";
import type { Options } from "../options/schema.ts";
import type { Stage } from "../stages/kind.ts";
import type { TaskChoice, TaskDefinition, TaskRequest } from "./definition.ts";
import type { Finding, RepairRequest } from "./repairs/repair.ts";
import { foundSchema, REPAIRS } from "./repairs/table.ts";
import { solveStage } from "./solve_stage.ts";
import { checkUpscaling, draftUpscale, upscaleStage } from "./upscale.ts";

/** The repairs that run a solver over the whole picture. */
const BY_SOLVER: RepairName[] = ["blur", "noise", "compression"];

function soughtRepairs({ repair = "auto" }: Options): RepairName[] {
  const words = repairWords(repair);
  return REPAIR_NAMES.filter((name) =>
    words.includes(name) || words[0] === "all" || words[0] === "auto" && REPAIRS[name].auto
  );
}

/** Looks for each fault that the request asks about. */
async function examine(
  request: TaskRequest,
  diagnosis: Diagnosis,
): Promise<TaskChoice & { findings: Map<RepairName, Finding<object>> }> {
  const [sought, findings] = [soughtRepairs(request.options), new Map<RepairName, Finding<object>>()];
  const found: RepairRequest["found"] = Object.fromEntries(Object.keys(foundSchema.shape).map((name) => [name, null]));
  const named = repairWords(request.options.repair ?? "auto")[0] !== "auto";
  for (const name of sought) {
    const finding = await REPAIRS[name].find(diagnosis, { ...request, named, sought, found });
    if (!finding) continue;
    findings.set(name, finding);
    found[name] = finding.measure;
    diagnosis = finding.after ?? diagnosis;
  }
  const warnings = [...findings.values()].flatMap((finding) => finding.warnings ?? []);
  return { stages: [], found, findings, diagnosis, warnings };
}

/** Enlarging adds plausible texture unless the request says otherwise. */
function forEnlarging(request: TaskRequest): TaskRequest {
  return { ...request, options: { detail: "natural", ...request.options } };
}

/** Plans the fewest stages that mend what is found. */
async function choose(request: TaskRequest, input: Diagnosis): Promise<TaskChoice> {
  const { options: { amount }, geometry } = request;
  const { findings, diagnosis = input, ...examined } = await examine(request, input);
  const repaired = [...findings.keys()].filter((name) => findings.get(name)!.mend && amount !== 0);
  const mendable = repaired.map((name) => findings.get(name)!);
  let stages: Stage[] = [];
  for (const { mend } of [...mendable.filter(({ last }) => !last), ...mendable.filter(({ last }) => last)]) {
    stages = await mend!(stages);
  }
  const repairs = repaired.filter((name) => BY_SOLVER.includes(name));
  stages = stages.map((stage) => stage.kind === "solve" ? { ...stage, repairs } : stage);
  if (geometry.scale > 1) {
    const left = stages.some(({ kind }) => kind === "solve") ? [] : soughtRepairs(request.options);
    stages = [...stages, await upscaleStage(forEnlarging(request), diagnosis, left, stages)];
  }
  return { ...examined, stages, amount, repaired, diagnosis };
}

export const enhance: TaskDefinition = {
  summary: "Find what is wrong with a picture, and mend it",
  example: { form: { image: "@photo.jpg" }, command: "uploads/ -o better/" },
  playground: {
    done: "enhanced",
    startsAtOnce: true,
    samples: [{ label: "Squashed", image: "squashed.jpg" }, { label: "Dark", image: "dark.jpg" }, {
      label: "Print",
      image: "print.jpg",
      options: { repair: "all" },
    }],
  },
  options: ["repair", "amount", "scale", "width", "height", "fit", "enlarge", "detail"],
  reduces: true,
  defaultFormat: "same",
  checkOptions(options) {
    if (typeof options.noise === "number" && !soughtRepairs(options).some((name) => BY_SOLVER.includes(name))) {
      refuseOption(
        "noise",
        `noise=${options.noise} would be ignored, since repair names none of ${BY_SOLVER.join(", ")}.`,
      );
    }
    checkUpscaling(options);
  },
  problem: "denoise",
  draft(request) {
    if (request.geometry.scale > 1) return [draftUpscale(forEnlarging(request))];
    const solves = soughtRepairs(request.options).some((name) => BY_SOLVER.includes(name));
    return solves ? [solveStage("denoise", request)] : [];
  },
  choose,
  examine: (request, diagnosis) => examine(request, diagnosis).then(({ findings: _, ...choice }) => choice),
};
