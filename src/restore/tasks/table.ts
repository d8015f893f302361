import { PROBLEMS } from "../methods/inverse_problems.ts";
import { deblur } from "./deblur.ts";
import type { TaskDefinition } from "./definition.ts";
import { denoise } from "./denoise.ts";
import { enhance } from "./enhance.ts";
import { inpaint } from "./inpaint.ts";
import { upscale } from "./upscale.ts";

const table = { enhance, denoise, deblur, inpaint, upscale };
export type Task = keyof typeof table;

/** Every task, by its name in routes, commands and job records. */
export const TASKS: Record<string, TaskDefinition> = table;

export const taskNames = (): Task[] => Object.keys(TASKS) as Task[];

/** Whether a task fills the holes that a mask or the picture's transparency marks. */
export const takesHoles = (task: string): boolean => PROBLEMS[TASKS[task].problem].operator === "mask";

/** The task whose findings `diagnose` gives. */
export const DIAGNOSING_TASK: Task = "enhance";
