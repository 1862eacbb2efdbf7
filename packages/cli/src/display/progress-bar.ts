import { clearTransient, formatDuration, paint, showTransient } from './terminal.js';

export interface Progress {
  readonly label?: string;
  /** From 0 to 1; undefined if unknown. */
  readonly fraction?: number;
}

const QUIET_MILLIS = 700;
const TICK_MILLIS = 100;
const SWEEP = 4;

function drawBar({ label, fraction }: Progress, elapsed: number): string {
  const width = Math.max(SWEEP + 1, Math.min(30, (process.stderr.columns || 80) - 32));
  const from = fraction === undefined ? Math.floor(elapsed / TICK_MILLIS) % (width - SWEEP + 1) : 0;
  const length = fraction === undefined ? SWEEP : Math.round(Math.min(1, fraction) * width);
  const bar = '░'.repeat(from) + paint('cyan', '█'.repeat(length), process.stderr) + '░'.repeat(width - from - length);
  const percent = fraction === undefined ? '' : `${Math.floor(fraction * 100)}%`;
  return [label, bar, percent, formatDuration(elapsed)].filter(Boolean).join(' ');
}

/** Draws a bar on a terminal's standard error while the work lasts, unless it is soon over. */
export async function withProgress<T>(read: () => Progress, work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return work();
  const start = performance.now();
  const timer = setInterval(() => {
    const elapsed = performance.now() - start;
    if (elapsed >= QUIET_MILLIS) showTransient(drawBar(read(), elapsed));
  }, TICK_MILLIS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    clearTransient();
  }
}
