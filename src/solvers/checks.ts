import { ReanchorError, shown } from "../errors.ts";

/** @throws `ReanchorError` with the code `invalid-option`, unless `holds`. `rule` completes "<field> must be …". */
export function demand(holds: boolean, field: string, rule: string, value: unknown): void {
  if (!holds) throw new ReanchorError("invalid-option", `${field} must be ${rule}; got ${shown(value)}.`, field);
}

export function isCount(value: unknown): boolean {
  return Number.isInteger(value) && value as number >= 1;
}
