// deno-fmt-ignore-file
import { html, Markup } from "./markup.ts";

const STYLE = new Markup(`
:root { color-scheme: light dark; --ink: light-dark(#1d2521, #e3e9e5); --soft: light-dark(#5b6761, #9eaaa3);
  --rule: light-dark(#e1e6e3, #333b37); --green: light-dark(#2f855a, #5fbf8c) }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); max-width: 980px; margin: 24px auto; padding: 0 16px }
h1 { font-size: 22px; margin: 0 } h2 { font-size: 16px; margin: 24px 0 2px } p { color: var(--soft); margin: 0 0 8px; font-size: 13px }
dl { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 14px 0 0 } dt { color: var(--soft); font-size: 13px } dd { margin: 0; font-size: 20px }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); gap: 0 40px }
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums }
th { color: var(--soft); font-weight: 400 } th, td { text-align: right; padding: 1px 8px } .file { text-align: left; overflow-wrap: anywhere } .span { text-align: center } .wide { width: 70% }
#moves td { border: 1px solid var(--rule); height: 23px; width: 12.5% } .bar { height: 10px; background: var(--green) }
svg { width: 100% } text { font-size: 12px; fill: var(--soft) } path { fill: none } .scroll { overflow-x: auto } .scroll svg { min-width: 760px }
.grid { stroke: var(--rule) } .line { stroke: var(--green); stroke-width: 2 } .branch { stroke: var(--ink); stroke-linecap: square }
.wedge { fill: var(--green) } .name { fill: var(--ink); font-size: 11px; white-space: pre } .support { font-size: 9px }`);

/** One HTML page with no script and nothing to fetch. */
export function page(command: string, headline: string, body: Markup): string {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>coppice ${command}: ${headline}</title>
<style>${STYLE}</style>
<h1>coppice ${command}</h1>
${body}
</html>
`.text;
}

/** A chart or a table, under its title and a sentence about it. */
export function section(title: string, caption: string, content: Markup): Markup {
  return html`<section><h2>${title}</h2><p>${caption}</p>${content}</section>`;
}

/** A table cell with a bar that fills this percentage of it. */
export function barCell(percent: number): Markup {
  return html`<td><div class="bar" style="width:${percent}%"></div></td>`;
}

/** An item of the list of headline figures. */
export function figure(name: string, value: string): Markup {
  return html`<div><dt>${name}</dt><dd>${value}</dd></div>`;
}
