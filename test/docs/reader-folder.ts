import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { ROOT } from './pages.js';

const BIN = join(ROOT, 'packages/cli/dist/bin.js');
/** Run before and after a statement whose result is checked, to find its rows in the session's output. */
const MARK = { sql: "SELECT 'mark' AS example", printed: 'example\nmark\n' };

/** The files that the examples take a reader to have. */
const OWN_FILES = {
  'prices.csv': 'sku,price\nA-1,9.50\n',
  'orders.csv': 'id,customer,status,total,placed\n2001,Ann,new,12.50,2025-04-01\n',
  'logs/monday.jsonl.gz': gzipSync('{"day":"2025-04-07","event":"login"}\n'),
  'nightly.sql': 'SELECT count(*) FROM sales.orders;\n',
};

/** A folder for one test, as a reader's clone is after `npm start`. Examples also call its demo warehouse `lake`. */
export function readerFolder(demo: string) {
  const cwd = mkdtempSync(join(tmpdir(), 'lochan-docs-'));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  cpSync(demo, join(cwd, 'demo-warehouse'), { recursive: true });
  symlinkSync('demo-warehouse', join(cwd, 'lake'));
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));

  function write(name: string, content: string | Uint8Array): string {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
    return name;
  }
  for (const [name, content] of Object.entries(OWN_FILES)) write(name, content);

  /**
   * `output` has both streams, and `printed` the standard output. A program that does not end by itself is stopped
   * once it has printed `until`.
   */
  async function run(program: string, args: readonly string[], until?: RegExp) {
    const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined, NODE: process.execPath, BIN };
    const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    let [output, stdout] = ['', ''];
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text;
        if (stream === child.stdout) stdout += text;
        if (!child.killed && until?.test(output)) child.kill('SIGTERM');
      });
    }
    const [code] = await once(child, 'close');
    return { code, output, printed: [stdout] };
  }

  return {
    /** The scripts share one session. `printed` has the CSV of each script that is checked. */
    async sql(scripts) {
      const flags = scripts.flatMap(({ code, isChecked }) =>
        (isChecked ? [MARK.sql, code, MARK.sql] : [code]).map((script) => `--command=${script}`),
      );
      const ran = await run(process.execPath, [BIN, 'sql', '-w', 'demo-warehouse', '--format', 'csv', ...flags]);
      return { ...ran, printed: ran.printed[0].split(MARK.printed).filter((_, i) => i % 2 === 1) };
    },
    /** Examples have no type annotations, so that a reader can run them with Node alone. */
    ts: ({ line, code }) => run(process.execPath, [write(`line-${line}.mjs`, code)]),
    /** Takes what follows `lochan` on a shell's line. A server gets free ports. */
    lochan(rest: string) {
      if (!rest.startsWith('serve ')) return run('sh', ['-c', `exec "$NODE" "$BIN" ${rest}`]);
      const onFreePorts = `${rest.replace(/ #.*/, '')} --port 0 --metrics-port 0`;
      return run('sh', ['-c', `exec "$NODE" "$BIN" ${onFreePorts}`], /Connect with/);
    },
  };
}
