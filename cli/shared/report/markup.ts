/** Text that is already HTML. Everything else that goes into `html` is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | readonly Part[];

/** A template tag. A fraction is rounded to one decimal, which is enough for a pixel. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Markup {
  return new Markup(literals.reduce((text, literal, i) => text + render(parts[i - 1]) + literal));
}

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (part === false) return "";
  if (typeof part === "number") return String(Math.round(part * 10) / 10);
  if (typeof part === "string") return part.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
  return part.map(render).join("");
}
