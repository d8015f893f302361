export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** A new element. Children that are strings stay text. */
export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** The value of the checked button in a radio group. */
export function chosen(group: string): string {
  return byId(group).querySelector<HTMLInputElement>(":checked")!.value;
}

/** Checks a radio button without telling the group's listeners. */
export function choose(group: string, value: string): void {
  byId(group).querySelector<HTMLInputElement>(`[value="${value}"]`)!.checked = true;
}

/** Makes `opener` ask for a file. */
export function onPick(opener: HTMLElement, take: (file: File) => void, accept = "image/*"): void {
  const input = make("input", { type: "file", accept, hidden: "" });
  opener.after(input);
  opener.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    // Otherwise choosing the same file again would not be a change.
    input.value = "";
    if (file) take(file);
  });
}

/** Points a picture or a link at `blob`, and frees the blob that it had. */
export function point(element: HTMLImageElement | HTMLAnchorElement, blob?: Blob): void {
  const attribute = element instanceof HTMLImageElement ? "src" : "href", old = element.getAttribute(attribute);
  if (blob) element.setAttribute(attribute, URL.createObjectURL(blob));
  else element.removeAttribute(attribute);
  if (old) URL.revokeObjectURL(old);
}
