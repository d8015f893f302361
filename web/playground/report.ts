import type { Report } from "../../src/restore/report.ts";
import { byId, make } from "./dom.ts";
import { showKernel } from "./kernel.ts";

const STOPS: Record<Report["stop"], string> = {
  schedule: "the whole of its schedule",
  tolerance: "until the residual fell under the tolerance",
  iterations: "the most that were allowed",
  time: "until time ran out",
};
const GUARANTEES: Record<Report["guarantee"], string> = {
  "O(1/k)": "The residual is proved to fall at least as fast as 1/k, after k steps.",
  "O(1/sqrt(k))": "The residual is proved to fall at least as fast as 1/√k, after k steps.",
  converges: "The iteration is proved to converge. No rate is claimed.",
  none: "No convergence theorem covers this run.",
};

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function seconds({ milliseconds }: Report): string {
  return `${(milliseconds / 1000).toFixed(milliseconds < 100 ? 3 : 1)} s`;
}

function summary(report: Report): string {
  const { width, height, channels, invented } = report;
  return `${width} × ${height} pixels in ${channels === 1 ? "grey" : "colour"}, made in ${seconds(report)}.` +
    (invented ? " Some of its texture was invented, so do not measure from this picture." : "");
}

function facts(report: Report): Record<string, string> {
  const { tiles, noise, preset, solver, prior, iterations, restarts, residual } = report;
  const method = `${solver} with ${prior === "tv" ? "total variation" : `the model “${prior}”`}`;
  if (iterations === 0) return { Method: "No solver ran." };
  return {
    Noise: `${noise.value.toFixed(1)} grey levels out of 255, ${noise.estimated ? "estimated" : "as given"}.`,
    Method: `${preset ? `The ${preset} preset:` : "The solver"} ${method}, on ${counted(tiles, "tile")}.`,
    Steps: `${counted(iterations, "step")}${restarts ? ` with ${counted(restarts, "restart")}` : ""}, ` +
      `${STOPS[report.stop]}.`,
    Fit: `The result explains your picture to within ${residual.data.toFixed(1)} grey levels. ` +
      "Near the noise is healthy.",
    Guarantee: GUARANTEES[report.guarantee],
  };
}

/** The report in plain words, warnings first. */
export function showReport(report: Report): void {
  byId("warnings").replaceChildren(...report.warnings.map((warning) => make("li", {}, warning)));
  byId("facts").replaceChildren(
    ...Object.entries(facts(report)).flatMap(([name, fact]) => [make("dt", {}, name), make("dd", {}, fact)]),
  );
  byId("summary").textContent = summary(report);
  showKernel(report.kernel);
  // The plot and the kernel's picture show these two.
  const brief = (key: string, value: unknown) => key === "history" || key === "matrix" ? undefined : value;
  byId("report-json").textContent = JSON.stringify(report, brief, 2);
  byId("report").hidden = byId("solver-details").hidden = false;
}

/** One line for beside the picture, where the report may be out of sight. */
export function headline(report: Report): string {
  const { length } = report.warnings;
  return `Done in ${seconds(report)}${length ? `, with ${counted(length, "warning")} in the report` : ""}.`;
}
