import { byId, chosen, point } from "./dom.ts";
import type { Picture } from "./pictures.ts";

const viewport = byId("viewport"), slider = byId<HTMLElement & { value: number; handle: boolean }>("slider");
const [before, after] = [byId<HTMLImageElement>("before"), byId<HTMLImageElement>("after")];
let originalSize = "";

function setNumber(name: string, value: number): void {
  viewport.style.setProperty(`--${name}`, String(value));
}

/** The slider is only as large as the viewport, so that its divider stays in sight. The pictures move inside it. */
function followScroll(): void {
  setNumber("left", viewport.scrollLeft);
  setNumber("top", viewport.scrollTop);
}

/** Keeps the middle of the view where it is. */
function applyZoom(): void {
  const { scrollLeft, scrollTop, clientWidth, clientHeight, scrollWidth, scrollHeight } = viewport;
  const [x, y] = [(scrollLeft + clientWidth / 2) / scrollWidth, (scrollTop + clientHeight / 2) / scrollHeight];
  const zoom = Number(chosen("zoom")) || 0;
  setNumber("zoom", zoom);
  viewport.classList.toggle("zoomed", zoom > 0);
  slider.handle = zoom > 0;
  viewport.scrollTo(
    x * viewport.scrollWidth - viewport.clientWidth / 2,
    y * viewport.scrollHeight - viewport.clientHeight / 2,
  );
  followScroll();
}

function show(picture: Picture, comparing: boolean): void {
  point(after, picture.blob);
  setNumber("width", picture.width);
  setNumber("height", picture.height);
  slider.inert = !comparing;
  const size = `${picture.width} × ${picture.height}`;
  if (!comparing) originalSize = size;
  byId("file-size").textContent = size === originalSize ? size : `${originalSize} → ${size}`;
  followScroll();
}

/** Puts the divider so many per cent from the left. At 0 the result shows whole. */
export function moveDivider(percent: number): void {
  slider.value = percent;
  slider.ariaValueNow = String(percent);
}

/** Shows a picture alone. */
export function showOriginal(picture: Picture): void {
  byId("invitation").hidden = true;
  viewport.hidden = byId("zoom").hidden = false;
  point(before, picture.blob);
  show(picture, false);
  applyZoom();
}

/** Lays a result over the picture that it was made from, which is stretched to its size. */
export function showResult(picture: Picture, whole: boolean): void {
  if (whole || slider.inert) moveDivider(whole ? 0 : 50);
  show(picture, true);
}

export function startViewer(): void {
  byId("zoom").addEventListener("change", applyZoom);
  viewport.addEventListener("scroll", followScroll);
  slider.addEventListener("slide", () => slider.ariaValueNow = slider.value.toFixed(0));
  slider.addEventListener("keydown", (event) => {
    if (event.key === "ArrowLeft" || event.key === "ArrowRight") event.preventDefault();
  });
  // A finger scrolls by itself. The slider and the brush claim a mouse by preventing the default.
  viewport.addEventListener("mousedown", (down) => {
    if (down.defaultPrevented || down.target === viewport || down.button !== 0) return;
    const { scrollLeft, scrollTop } = viewport, drag = new AbortController();
    addEventListener("mousemove", ({ clientX, clientY }) => {
      viewport.scrollTo(scrollLeft + down.clientX - clientX, scrollTop + down.clientY - clientY);
    }, { signal: drag.signal });
    addEventListener("mouseup", () => drag.abort(), { once: true });
  });
}
