import { escapeControlCharacters, paint } from '../display/terminal.js';
import { graphemes, textWidth } from '../display/text-width.js';

/** Draws the text being edited in place. It breaks long lines itself, so that it knows where the cursor is. */
export class EditView {
  /** How far below the first drawn row the cursor stands. */
  private cursorRow = 0;

  constructor(private readonly output: NodeJS.WriteStream) {}

  /** Text that is taller than the window shows the part around the cursor. */
  draw(prompt: string, text: string, cursor: number): void {
    const { rows, row, column } = this.layOut(prompt, text, cursor);
    const height = Math.max(1, (this.output.rows || 24) - 1);
    const top = Math.max(0, row - height + 1);
    const shown = rows.slice(top, top + height);
    const back = shown.length - 1 - (row - top);
    this.replace(`${shown.join('\n')}${back > 0 ? `\x1b[${back}A` : ''}\x1b[${column + 1}G`);
    this.cursorRow = row - top;
  }

  /** Draws the whole text for good, and leaves the cursor on a new line. */
  finish(prompt: string, text: string): void {
    this.replace(`${this.layOut(prompt, text, 0).rows.join('\n')}\n`);
    this.cursorRow = 0;
  }

  clearScreen(): void {
    this.output.write('\x1b[H\x1b[2J');
    this.cursorRow = 0;
  }

  private replace(drawing: string): void {
    this.output.write(`${this.cursorRow > 0 ? `\x1b[${this.cursorRow}A` : ''}\r\x1b[J${drawing}`);
  }

  private layOut(prompt: string, text: string, cursor: number) {
    const width = Math.max(8, (this.output.columns || 80) - 1);
    const indent = textWidth(prompt);
    const rows: string[] = [];
    let [line, used, offset] = [paint('cyan', prompt, this.output), indent, 0];
    let [row, column] = [0, indent];
    for (const grapheme of graphemes(text)) {
      const shown = grapheme === '\t' ? '    ' : escapeControlCharacters(grapheme);
      if (grapheme === '\n') {
        rows.push(line);
        [line, used] = [paint('dim', '· '.padStart(indent), this.output), indent];
      } else {
        if (used + textWidth(shown) > width) {
          rows.push(line);
          [line, used] = ['', 0];
        }
        line += shown;
        used += textWidth(shown);
      }
      offset += grapheme.length;
      if (offset <= cursor) [row, column] = [rows.length, used];
    }
    return { rows: [...rows, line], row, column };
  }
}
