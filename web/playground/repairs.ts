// Enhance's option `repair`, as plain choices.
import { REPAIR_NAMES } from "../../src/restore/options/names.ts";
import { make } from "./dom.ts";

const LABELS: Record<string, string> = {
  scratches: "Dust and cracks",
  exposure: "Exposure",
  colour: "Colour",
  blur: "Blur",
  noise: "Noise",
  compression: "Compression",
};
const MARKS = "scratches";
/** Each way of choosing, with the option's value. */
const PRESETS = { Automatic: "", "Old print": "all" };

export const REPAIR_HINT = "Automatic mends what is plainly wrong. Old print also takes out marks and slighter fading.";

export const repairLabel = (name: string): string => LABELS[name] ?? name;

/** The repairs that a value of the option looks for. */
export function repairsIn(value: string): string[] {
  if (value === "") return REPAIR_NAMES.filter((name: string) => name !== MARKS);
  return REPAIR_NAMES.filter((name) => value === "all" || value.split(",").includes(name));
}

/** The value that looks for these repairs. */
function valueFor(names: string[]): string {
  return Object.values(PRESETS).find((value) => repairsIn(value).join() === names.join()) ?? (names.join() || "none");
}

/** The value that looks for the same repairs, apart from marks. */
export function withoutMarks(value: string): string {
  return repairsIn(value).filter((name) => name !== MARKS).join() || "none";
}

/** Two presets and a box for each repair, which all stand for one hidden field. */
export function repairControl(): HTMLElement {
  const input = make("input", { type: "hidden", id: "repair", name: "repair", value: "" });
  // They belong to no form, so that only the hidden field is sent.
  const radios = Object.values(PRESETS).map((value) => make("input", { type: "radio", name: "way", form: "", value }));
  const boxes = REPAIR_NAMES.map((value) => make("input", { type: "checkbox", value }));
  function show(): void {
    for (const radio of radios) radio.checked = radio.value === input.value;
    for (const box of boxes) box.checked = repairsIn(input.value).includes(box.value);
  }
  const presets = Object.keys(PRESETS).map((label, i) => make("label", {}, radios[i], label));
  const control = make(
    "div",
    { id: "repairs" },
    input,
    make("div", { class: "segments", role: "radiogroup", "aria-label": "What to mend" }, ...presets),
    ...boxes.map((box) => make("label", {}, box, repairLabel(box.value))),
  );
  control.addEventListener("input", (event) => {
    const { type, value } = event.target as HTMLInputElement;
    input.value = type === "radio" ? value : valueFor(boxes.filter((box) => box.checked).map((box) => box.value));
    show();
  });
  input.addEventListener("change", show);
  show();
  return control;
}
