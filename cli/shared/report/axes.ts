import { html, type Markup } from "./markup.ts";

/** The size of a chart, and the margins that its axes' labels take. */
const CHART = { width: 460, height: 230, left: 64, right: 16, top: 12, bottom: 40 };

/** Round values that cover a range in about four steps of at least `minStep`. */
export function ticks(low: number, high: number, minStep: number): number[] {
  const roughStep = Math.max(minStep, (high - low) / 4);
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= roughStep)!;
  const first = Math.floor(low / step);
  const last = Math.max(first + 1, Math.ceil(high / step));
  // Rounding keeps a tick such as 3 × 0.1 from being labelled 0.30000000000000004.
  return Array.from(
    { length: last - first + 1 },
    (_, i) => Number(((first + i) * step).toPrecision(12)),
  );
}

export interface Axes {
  readonly xTicks: readonly number[];
  xLabel?(value: number): string;
  readonly xTitle: string;
  readonly yTicks: readonly number[];
  yLabel(value: number): string;
}

/** Turns values into a chart's coordinates. */
export interface Scales {
  x(value: number): number;
  y(value: number): number;
}

/** A chart with one line. `path` gives that line's SVG path. */
export function lineChart(title: string, axes: Axes, path: (scales: Scales) => Markup): Markup {
  return chart(title, axes, (scales) => [html`
    <path class="line" d="${path(scales)}" />
  `]);
}

/** Axes, and what `draw` puts between them. */
export function chart(title: string, axes: Axes, draw: (scales: Scales) => Markup[]): Markup {
  const { width, height, left, right, top, bottom } = CHART;
  const { xTicks, xLabel: xText = String, xTitle, yTicks, yLabel } = axes;
  const yMax = yTicks.at(-1)!;
  const x = (value: number): number =>
    left + (value - xTicks[0]) / (xTicks.at(-1)! - xTicks[0]) * (width - left - right);
  const y = (value: number): number =>
    top + (yMax - value) / (yMax - yTicks[0]) * (height - top - bottom);

  // deno-fmt-ignore
  const gridLine = (value: number): Markup => html`<path class="grid" d="M${left} ${y(value)}H${width - right}"/>
<text x="${left - 8}" y="${y(value) + 4}" text-anchor="end">${yLabel(value)}</text>`;
  // deno-fmt-ignore
  const xLabel = (value: number): Markup =>
    html`<text x="${x(value)}" y="${height - bottom + 18}" text-anchor="middle">${xText(value)}</text>`;
  // deno-fmt-ignore
  return html`<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}">
${yTicks.map(gridLine)}
${xTicks.map(xLabel)}
<text x="${(left + width - right) / 2}" y="${height - 4}" text-anchor="middle">${xTitle}</text>
${draw({ x, y })}
</svg>`;
}
