import { byId, choose, chosen, make, point } from "./dom.ts";
import { showError } from "./errors.ts";
import { beginStroke, clearMask, maskFile, type Point, undoMask } from "./mask.ts";
import { moveDivider } from "./viewer.ts";

const ARROWS: Record<string, Point> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const canvas = byId<HTMLCanvasElement>("paint"), ring = byId("brush"), size = byId<HTMLInputElement>("brush-size");
/** A position, as shares of the picture's width and height. */
let place: Point = [0.5, 0.5];
let extend: ((to: Point) => void) | undefined;

const inPixels = (): Point => [place[0] * canvas.width, place[1] * canvas.height];

function moveTo(x: number, y: number): void {
  place = [x, y];
  Object.assign(ring.style, { left: `${100 * x}%`, top: `${100 * y}%`, width: `${size.value}px` });
  extend?.(inPixels());
}

/** The brush keeps its size on the screen, so zooming in makes it finer. */
function press(): void {
  extend = beginStroke(inPixels(), size.valueAsNumber * canvas.width / canvas.clientWidth, chosen("tool") === "erase");
}

function lift(): void {
  extend = undefined;
}

function follow({ offsetX, offsetY, isPrimary }: PointerEvent): void {
  if (isPrimary) moveTo(offsetX / canvas.clientWidth, offsetY / canvas.clientHeight);
}

function steer(event: KeyboardEvent): void {
  const arrow = ARROWS[event.key], paints = event.key === " " || event.shiftKey;
  if (!arrow && event.key !== " ") return;
  event.preventDefault();
  if (!paints) lift();
  else if (!extend) press();
  const [dx, dy] = arrow ?? [0, 0], stride = size.valueAsNumber / 2;
  const within = (share: number) => Math.min(1, Math.max(0, share));
  moveTo(within(place[0] + dx * stride / canvas.clientWidth), within(place[1] + dy * stride / canvas.clientHeight));
  ring.scrollIntoView({ block: "nearest", inline: "nearest" });
}

async function save(): Promise<void> {
  const file = (await maskFile())!, link = make("a", { download: file.name });
  point(link, file);
  link.click();
  setTimeout(() => point(link), 60_000);
}

/** Takes up a tool, or with none puts the mask's tools away. */
export function useTool(tool?: string): void {
  if (tool) choose("tool", tool);
  byId("mask-tools").hidden = !tool;
  canvas.hidden = !tool || tool === "view";
}

export function startBrush(): void {
  byId("tool").addEventListener("change", () => {
    useTool(chosen("tool"));
    moveDivider(chosen("tool") === "view" ? 50 : 0);
  });
  byId("undo").addEventListener("click", undoMask);
  byId("clear-mask").addEventListener("click", clearMask);
  byId("save-mask").addEventListener("click", () => save().catch(showError));
  canvas.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary || event.button !== 0) return;
    event.preventDefault();
    canvas.setPointerCapture(event.pointerId);
    follow(event);
    press();
  });
  canvas.addEventListener("pointermove", follow);
  canvas.addEventListener("keydown", steer);
  canvas.addEventListener("keyup", ({ key }) => (key === " " || key === "Shift") && lift());
  canvas.addEventListener("focus", () => moveTo(...place));
  for (const type of ["pointerup", "pointercancel", "blur"]) canvas.addEventListener(type, lift);
  addEventListener("keydown", (event) => {
    const typing = (event.target as Element).matches("#side input, #side textarea");
    if (event.key === "z" && (event.ctrlKey || event.metaKey) && !canvas.hidden && !typing) undoMask();
  });
}
