/** One plot: the value at each step, for each named line. */
export interface Panel {
  title: string;
  log: boolean;
  /** Lines of one name share a colour and a place in the legend. */
  lines: [name: string, values: number[]][];
}

const [WIDTH, HEIGHT, LEFT, TOP, PLOT_WIDTH, PLOT_HEIGHT] = [420, 260, 56, 30, 345, 190];
/** Okabe and Ito's colours, which stay apart for the colour-blind. */
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"];
const MOST_POINTS = 100;

function text(x: number, y: number, content: string | number, anchor = "middle"): string {
  const escaped = String(content).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<text x="${+x.toFixed(1)}" y="${+y.toFixed(1)}" text-anchor="${anchor}">${escaped}</text>`;
}

/** About five round values that span the range. */
function ticks(low: number, high: number, least: number): number[] {
  const wanted = Math.max(least, (high - low) / 6), power = 10 ** Math.floor(Math.log10(wanted));
  const gap = power * [1, 2, 5, 10].find((times) => times * power >= wanted)!, first = Math.floor(low / gap);
  return Array.from(
    { length: Math.max(2, Math.ceil(high / gap) - first + 1) },
    (_, i) => +((first + i) * gap).toFixed(6),
  );
}

function plot({ title, log, lines }: Panel, names: string[]): string[] {
  const scaled = lines.map(([, values]) => values.map((value) => log ? Math.log10(value) : value));
  const all = scaled.flat().filter(Number.isFinite), longest = Math.max(...scaled.map(({ length }) => length));
  const [across, up] = [ticks(0, longest, 1), ticks(Math.min(...all), Math.max(...all), log ? 1 : 0.01)];
  const x = (step: number): number => +(LEFT + PLOT_WIDTH * step / across.at(-1)!).toFixed(1);
  const y = (value: number): number => +(TOP + PLOT_HEIGHT * (up.at(-1)! - value) / (up.at(-1)! - up[0])).toFixed(1);
  const stride = Math.ceil(longest / MOST_POINTS);
  const drawn = (value: number, i: number, { length }: number[]): boolean =>
    Number.isFinite(value) && (i < 10 || i % stride === 0 || i === length - 1);
  return [
    text(LEFT + PLOT_WIDTH / 2, 18, title),
    text(LEFT + PLOT_WIDTH / 2, TOP + PLOT_HEIGHT + 32, "step"),
    ...across.map((step) => text(x(step), TOP + PLOT_HEIGHT + 16, step)),
    ...up.map((value) => text(LEFT - 6, y(value) + 4, log ? `1e${value}` : value, "end")),
    ...up.map((value) => `<path d="M${LEFT} ${y(value)}h${PLOT_WIDTH}" stroke="#ddd"/>`),
    ...scaled.map((values, line) => {
      const points = values.flatMap((value, i) => drawn(value, i, values) ? `${x(i + 1)},${y(value)}` : []).join(" ");
      const colour = COLOURS[names.indexOf(lines[line][0])];
      return `<polyline points="${points}" fill="none" stroke="${colour}" stroke-width="1.5"/>`;
    }),
  ];
}

/** Panels side by side over one legend, as an SVG file. */
export function chart(...panels: Panel[]): string {
  const names = [...new Set(panels.flatMap(({ lines }) => lines.map(([name]) => name)))];
  const [width, height] = [WIDTH * panels.length, HEIGHT + 24];
  const legend = names.map((name, i) => {
    const left = LEFT + i * (width - LEFT) / names.length;
    const sample = `<path d="M${left} ${HEIGHT + 8}h18" stroke="${COLOURS[i]}" stroke-width="3"/>`;
    return sample + text(left + 24, HEIGHT + 12, name, "start");
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panels.flatMap((panel, i) => [`<g transform="translate(${i * WIDTH})">`, ...plot(panel, names), "</g>"]),
    ...legend,
    "</svg>\n",
  ].join("\n");
}
