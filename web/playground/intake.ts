import { byId, onPick } from "./dom.ts";

/** Calls `take` with a picture that is chosen, or dropped or pasted anywhere on the page. */
export function onPicture(take: (file: File) => void): void {
  onPick(byId("image"), take);
  byId("invitation").addEventListener("click", () => byId("image").click());
  function receive(event: Event, transfer: DataTransfer | null): void {
    document.body.classList.remove("dropping");
    const file = transfer?.files[0];
    // Cells copied from a spreadsheet come as text and as a picture, and a field wants the text.
    const isText = transfer?.types.includes("text/plain") && (event.target as Element).matches("input, textarea");
    if (!file || event.type === "paste" && isText) return;
    event.preventDefault();
    take(file);
  }
  document.addEventListener("paste", (event) => receive(event, event.clipboardData));
  document.addEventListener("drop", (event) => receive(event, event.dataTransfer));
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
}
