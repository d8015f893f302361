import type { Report } from "../../src/restore/report.ts";
import { byId, make, onPick } from "./dom.ts";

const files = new WeakMap<HTMLElement, File>();

/** The file that stands in for the kernel field's text. */
export function kernelFile(): File | undefined {
  return files.get(byId("kernel"));
}

/** Adds examples to the kernel's field, and a button for a file. */
export function withKernelTools(field: HTMLElement, examples: string[]): HTMLElement {
  const text = field.querySelector("textarea")!, { placeholder } = text;
  function take(value: string, file?: File): void {
    if (file) files.set(text, file);
    else files.delete(text);
    Object.assign(text, { value, placeholder: file?.name ?? placeholder });
    text.dispatchEvent(new Event("change", { bubbles: true }));
  }
  const chips = examples.filter((example) => !example.startsWith("[")).map((example) => {
    const chip = make("button", { type: "button" }, example);
    chip.addEventListener("click", () => take(example));
    return chip;
  });
  const opener = make("button", { type: "button" }, "From a file");
  text.after(make("div", { class: "chips" }, ...chips, opener));
  onPick(opener, (file) => take("", file), "");
  text.addEventListener("input", () => files.has(text) && take(text.value));
  return field;
}

/** Draws the kernel that a run used, with its largest weight white. */
export function showKernel(kernel: Report["kernel"]): void {
  byId("kernel-figure").hidden = !kernel?.matrix;
  if (!kernel?.matrix) return;
  const { width, height, estimated } = kernel, weights = kernel.matrix.flat();
  const peak = weights.reduce((most, weight) => Math.max(most, weight)), pixels = new ImageData(width, height);
  weights.forEach((weight, i) => pixels.data.fill(255 * weight / peak, 4 * i, 4 * i + 3)[4 * i + 3] = 255);
  const canvas = Object.assign(byId<HTMLCanvasElement>("kernel-picture"), { width, height });
  canvas.getContext("2d")!.putImageData(pixels, 0, 0);
  byId("kernel-caption").textContent = `${estimated ? "Estimated" : "Given"} kernel, ${width} × ${height}`;
}
