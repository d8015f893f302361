import type { Layout } from "../image/raster.ts";
import { aligned, ALIGNMENT, tilesOf, type Tiling, tiling } from "../image/tiles.ts";
import type { EncodeOptions } from "../image/writing.ts";
import { Budget } from "./budget.ts";
import { type Geometry, resultLayout } from "./geometry.ts";
import { isUnrolled } from "./methods/method.ts";
import type { Stage, StageFacts } from "./stages/kind.ts";
import { MODEL_TILE } from "./stages/solve/tiling.ts";
import { STAGES } from "./stages/table.ts";
import type { Toolkit } from "./toolkit.ts";

/** What a task has chosen to do with a picture. */
export interface Choice {
  /** Each tile goes through these in order. With none, the picture stays as it is. */
  stages: Stage[];
  /** How far the result goes from the input (0) to the last stage's picture (1, by default). */
  amount?: number;
  /** What the report says of the solver where no stage has one. */
  facts?: Omit<StageFacts, "task">;
  /** From a task that diagnoses: each repair's measure or null, and the repairs that the stages make. */
  found?: Record<string, object | null>;
  repaired?: string[];
  warnings?: string[];
}

/** All that is decided once for a picture, so that its tiles agree. It is plain JSON, and jobs store it. */
export interface Plan extends Readonly<Geometry & Choice & TiledStages> {
  /** The task's name in the table of tasks. */
  readonly task: string;
  /** Whether the tiles read holes beside their pixels. */
  readonly hasHoles?: boolean;
  /** Whether holes have been filled, so that the tiles read another picture and other holes than were sent. */
  readonly prefilled?: boolean;
  /** Whether stages that failed have been dropped from it. */
  readonly revised?: boolean;
  /** Whether a result in the input's format may be the input's own compressed pixels. */
  readonly keepsFile?: boolean;
  /** The result's format and quality, with `same` resolved. */
  readonly output: EncodeOptions;
}

/** How a list of stages is cut up, and what that costs. */
export interface TiledStages {
  tiling: Tiling;
  /** Each stage's reach. */
  reaches: number[];
  /** The estimated arithmetic of all the tiles, in billions of multiply-adds. */
  work: number;
}

/** Of the tilings that the stages ask for, the one with the smallest tiles, which fits the memory of each. */
function tilingOf(stages: Stage[], { width, height }: Layout, overlap: number, toolkit: Toolkit): Tiling {
  const particular = stages.filter(({ kind }) => STAGES[kind].tiling);
  const strict = particular.filter(({ kind }) => !STAGES[kind].cutsTiles);
  const asked = (strict.length ? strict : particular).map((stage) =>
    STAGES[stage.kind].tiling!(stage, overlap, toolkit)
  );
  const [smallest] = asked.sort((a, b) => a.step.x * a.step.y - b.step.x * b.step.y);
  return smallest ?? tiling(width, height, Math.min(MODEL_TILE, toolkit.limits.maxTile) + 2 * overlap, overlap, false);
}

/** Two solves of one overlap differ a little, so their tiles fade into each other over one unit of alignment. */
function withBlend(cut: Tiling, stages: Stage[]): Tiling {
  const blends = stages.some(({ kind }) => STAGES[kind].blends) && stages.every(({ scale }) => scale === 1);
  return blends && cut.overlap >= ALIGNMENT ? { ...cut, blend: ALIGNMENT / 2 } : cut;
}

/** Sums the stages' reaches, cuts the picture into tiles, and prices them. */
export function tiled(stages: Stage[], layout: Layout, toolkit: Toolkit): TiledStages {
  const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
  const reaches = stages.map((stage) => aligned(STAGES[stage.kind].reach(stage, toolkit)));
  const tiling = withBlend(tilingOf(stages, layout, sum(reaches), toolkit), stages);
  const pixels = sum(tilesOf(tiling).map(({ window }) => window.width * window.height));
  return { tiling, reaches, work: sum(stages.map((stage) => STAGES[stage.kind].cost(stage, toolkit))) * pixels / 1e9 };
}

/** Charges a plan's tiles to the request's budget. @throws {ReanchorError} `too-much-work` past the limit. */
export function chargeTiles(plan: Plan, budget: Budget): void {
  const facts = plan.stages.map((stage) => STAGES[stage.kind].describe(stage));
  const method = facts.find(({ method }) => method)?.method, { width, height } = resultLayout(plan);
  const what = `A ${width}x${height} result by ${facts.map(({ task }) => task).join(" and ")}`;
  budget.spend(
    plan.work,
    method && !isUnrolled(method)
      ? {
        what: `${what} with solver ${method.solver}`,
        advice: "Use fewer iterations, or a smaller picture.",
        field: "iterations",
      }
      : {
        what: method ? `${what} with preset ${method.preset}` : what,
        advice: "Use a smaller picture, or a lighter preset.",
        field: "image",
      },
  );
}
