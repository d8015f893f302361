/** Gives names to the controls that Swagger UI draws without any, and lets the keyboard scroll its code. */
export function labelControls(host: HTMLElement): void {
  const all = <T extends HTMLElement>(selector: string) => host.querySelectorAll<T>(selector);
  for (const control of all(":is(select, input[type=file]):not([aria-label])")) {
    const row = control.closest("tr")?.dataset;
    control.ariaLabel = row?.paramName ?? row?.propertyName ?? (control.id || "choice");
  }
  for (const image of all<HTMLImageElement>("img:not([alt])")) image.alt = "The picture in the reply";
  for (const code of all("pre.microlight:not([tabindex])")) code.tabIndex = 0;
}
