import type { Found } from "../restore/tasks/repairs/table.ts";

/** Each fault with its measure, such as `noise (level 12.2)`. */
export function findingsText(found: Found): string {
  const faults = Object.entries(found).flatMap(([name, measure]) =>
    measure ? `${name} (${Object.entries(measure).map((entry) => entry.join(" ")).join(", ")})` : []
  );
  return faults.join(", ") || "nothing found";
}
