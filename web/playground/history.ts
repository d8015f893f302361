// The results so far. Each step starts from the one before it, so nothing is lost until it is undone.
import type { Probe } from "../../src/image/probe.ts";
import type { Report } from "../../src/restore/report.ts";
import type { Picture } from "./pictures.ts";

/** A picture file, as it is sent and as it is shown. */
export interface Version {
  file: File;
  picture: Picture;
  header?: Probe;
}

export interface Step {
  task: string;
  result: Version;
  report: Report;
  /** The mask that was sent. */
  mask?: File;
  /** The marks that the service found. */
  marks?: File;
}

export class History {
  #steps: Step[] = [];
  /** Whether another run takes the last step's place, as it does when only the options have changed. */
  #isOpen = false;

  constructor(readonly original: Version) {}

  get last(): Step | undefined {
    return this.#steps.at(-1);
  }

  /** The last step, while another run would take its place. */
  get open(): Step | undefined {
    return this.#isOpen ? this.last : undefined;
  }

  /** How many steps the next run comes after. */
  get depth(): number {
    return this.#steps.length - Number(this.#isOpen);
  }

  /** What the next run starts from. */
  get source(): Version {
    return this.#steps[this.depth - 1]?.result ?? this.original;
  }

  record(step: Step): void {
    this.#steps = [...this.#steps.slice(0, this.depth), step];
    this.#isOpen = true;
  }

  /** Makes the last result the start of the next run. */
  goOn(): void {
    this.#isOpen = false;
  }

  undo(): Step | undefined {
    this.#isOpen = false;
    return this.#steps.pop();
  }
}
