import { ReanchorError } from "../errors.ts";

/** What a refusal says: the work that passed the limit, the way out, and the field at fault. */
export interface Expense {
  what: string;
  advice: string;
  field: string;
}

/** Counts all the work of one request against its limit, in billions of multiply-adds. */
export class Budget {
  #spent = 0;

  constructor(private readonly limit: number) {}

  covers(work: number): boolean {
    return this.#spent + work <= this.limit;
  }

  /** Call it before the work starts. @throws {ReanchorError} `too-much-work` past the limit. */
  spend(work: number, { what, advice, field }: Expense): void {
    if ((this.#spent += work) <= this.limit) return;
    const message = `${what} takes about ${Math.ceil(this.#spent)} billion multiply-adds in all`;
    throw new ReanchorError("too-much-work", `${message}, and the limit is ${this.limit}. ${advice}`, field);
  }
}
