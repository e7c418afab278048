/** A line of a tab-separated table. A cell that would break it is quoted, as spreadsheets do. */
export function tsvLine(cells: readonly (string | number)[]): string {
  return `${cells.map((cell) => quoteCell(String(cell))).join("\t")}\n`;
}

function quoteCell(text: string): string {
  return /[\t\r\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
