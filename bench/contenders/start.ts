import { join } from 'node:path';
import { JsonLinesClient, scratchFolder, startProcess } from '../../interop/harness/index.js';
import { benchPath, benchPython } from '../data/cache.js';
import type { Orders } from '../data/orders.js';
import type { ContenderName } from '../measure/workloads.js';
import { Contender } from './contender.js';
import { startJava } from './java.js';
import { startSpark } from './spark.js';

/** The floor is read as one file that holds the same rows as the others' updated tables. */
class Floor extends Contender {
  override afterUpserts(table: string): Promise<void> {
    return this.client.request('merge', { table });
  }
}

function nodeWorker(name: string, args: string[], env: Record<string, string> = {}): JsonLinesClient {
  const script = benchPath(`contenders/${name}-worker.ts`);
  return new JsonLinesClient(name, startProcess(process.execPath, [...process.execArgv, script, ...args], { env }));
}

/** The built `lochan` command. */
export const lochanCommand = benchPath('../packages/cli/dist/bin.js');

/** Its disk cache starts empty, and goes with the warehouse. */
export function startLochan(warehouse: string, memoryLimit?: string): Contender {
  const args = memoryLimit ? [warehouse, memoryLimit] : [warehouse];
  return new Contender('lochan', nodeWorker('lochan', args, { LOCHAN_CACHE_DIR: join(warehouse, '.cache') }));
}

async function startRust(warehouse: string): Promise<Contender> {
  const worker = startProcess((await benchPython()).python, [benchPath('contenders/rust_worker.py'), warehouse]);
  return new Contender('rust', new JsonLinesClient('paimon-rust', worker));
}

type Start = (warehouse: string) => Contender | Promise<Contender>;

export const starts: Record<ContenderName, Start> = {
  lochan: startLochan,
  floor: (warehouse) => new Floor('floor', nodeWorker('floor', [warehouse])),
  java: startJava,
  rust: startRust,
  spark: startSpark,
};

/** Gives `use` a contender on an empty warehouse, and removes both afterwards. */
export async function withContender(
  start: Start,
  use: (contender: Contender, warehouse: string) => Promise<void>,
): Promise<void> {
  const warehouse = scratchFolder('bench');
  try {
    const contender = await start(warehouse.path);
    await use(contender, warehouse.path).finally(() => contender.stop());
  } finally {
    warehouse.remove();
  }
}

/** Makes the table `orders` with these rows, without timing it. */
export async function loadOrders(contender: Contender, rows: Orders, options?: Record<string, string>): Promise<void> {
  await contender.createOrders('orders', options);
  await contender.stage(rows);
  await contender.write('orders');
}
