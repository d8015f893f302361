import { type Api, FORM, type Schema } from "../openapi.ts";
import { call, type Fields } from "./client.ts";
import { byId, make } from "./dom.ts";
import { kernelFile, withKernelTools } from "./kernel.ts";
import { REPAIR_HINT, repairControl } from "./repairs.ts";

/** A range of at most this many whole numbers is offered as a list. */
const FEW = 5;
/** The options that a task shows at once, in order. Its other everyday options are folded away. */
const LEADING: Record<string, string[]> = {
  enhance: ["repair", "amount", "width", "height", "scale", "format"],
  denoise: ["noise", "format"],
  deblur: ["kernel", "noise", "format"],
  inpaint: ["detail", "format"],
  upscale: ["scale", "detail", "width", "height", "format"],
};
/** Plain words in place of the reference's. */
const HINTS: Record<string, string> = {
  repair: REPAIR_HINT,
  amount: "From the picture as it came, on the left, to the full repair.",
  width: "In pixels. The picture keeps its shape.",
  height: "In pixels. With a width, the picture fits both.",
  scale: "How many times larger, in place of a width or a height.",
  format: "`same` keeps the format that the picture came in, where that can be written.",
};
/** Each task keeps its own fields, and so their values. */
const built = new Map<string, Record<"everyday" | "more" | "expert", HTMLElement[]>>();

export function optionSchemas(api: Api, task: string): Record<string, Schema> {
  return api.paths[`/v1/${task}`].post.requestBody!.content[FORM].schema.properties!;
}

function choicesOf({ enum: names, type, minimum = -Infinity, maximum = Infinity }: Schema): string[] | undefined {
  if (type === "boolean") return ["true", "false"];
  if (type !== "integer" || maximum - minimum >= FEW) return names;
  return Array.from({ length: maximum - minimum + 1 }, (_, i) => String(minimum + i));
}

/** Numbers are typed as text, so that the service's own message can say what is wrong with them. */
function control(name: string, schema: Schema): HTMLElement {
  const common = { id: name, name, "aria-describedby": `${name}-error ${name}-hint` }, choices = choicesOf(schema);
  if (name === "repair") return repairControl();
  if (name === "amount") {
    return make("input", { ...common, type: "range", min: "0", max: "1", step: "0.05", value: "1" });
  }
  if (choices) {
    return make("select", common, new Option("default", ""), ...choices.map((choice) => new Option(choice)));
  }
  const typed = { ...common, placeholder: "default", autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  if (name === "kernel") return make("textarea", { ...typed, rows: "1" });
  return make("input", { ...typed, ...name === "prior" && { list: "priors" } });
}

function field(name: string, schema: Schema): HTMLElement {
  const { description = "", "x-rule": rule } = schema;
  // A list of choices already shows the rule.
  const hint = HINTS[name] ?? (choicesOf(schema) ? description.replace(`Must be ${rule}.`, "") : description);
  const element = make(
    "div",
    { class: "field" },
    name === "repair" ? "" : make("label", { for: name }, name),
    control(name, schema),
    make("p", { id: `${name}-error`, class: "error", role: "alert" }),
    make(
      "p",
      { id: `${name}-hint`, class: "hint" },
      ...hint.split("`").map((piece, i) => i % 2 ? make("code", {}, piece) : piece),
    ),
  );
  return name === "kernel" ? withKernelTools(element, schema.examples ?? []) : element;
}

/** Fills the form with a task's options, from the OpenAPI document. Files have their own controls. */
export function showOptions(api: Api, task: string): void {
  const schemas = optionSchemas(api, task),
    fields = (names: string[]) => names.map((name) => field(name, schemas[name]));
  const names = Object.keys(schemas).filter((name) => schemas[name].format !== "binary");
  const expert = names.filter((name) => schemas[name]["x-expert"]),
    others = names.filter((name) => !expert.includes(name));
  const leading = LEADING[task] ?? others, more = others.filter((name) => !leading.includes(name));
  if (!built.has(task)) built.set(task, { everyday: fields(leading), more: fields(more), expert: fields(expert) });
  for (const [id, elements] of Object.entries(built.get(task)!)) byId(id).replaceChildren(...elements);
}

export function setOption(name: string, value: string): void {
  Object.assign(byId(name), { value }).dispatchEvent(new Event("change", { bubbles: true }));
}

/** Returns a task's options to their defaults, from the next `showOptions`. */
export function forgetOptions(task: string): void {
  built.delete(task);
}

/** The options that were given. */
export function readOptions(): Fields {
  const entries = [...new FormData(byId<HTMLFormElement>("options"))].map(([name, text]) => [name, `${text}`.trim()]);
  const kernel = kernelFile(), isGiven = ([name, text]: string[]) => text && !(name === "amount" && text === "1");
  return { ...Object.fromEntries(entries.filter(isGiven)), ...kernel && { kernel } };
}

/** The priors depend on the deployment, so the document does not list them. Without the list, one can still be typed. */
export async function suggestPriors(): Promise<void> {
  const listed = await call("/v1/capabilities").then((reply) => reply.json()).catch(() => ({ priors: [] }));
  const priors: { id: string; description: string }[] = listed.priors;
  byId("priors").replaceChildren(...priors.map(({ id, description }) => new Option(description, id)));
}
