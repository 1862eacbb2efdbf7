// The entry of the process that plans for an attached warehouse. DuckDB's queries wait for a plan while they occupy
// Node's thread pool, so a planner that shared that pool could wait for them in turn.
import { existsSync } from 'node:fs';
import { LochanError, required, toLochanError, Warehouse } from '@lochan/core/internal';
import type { Numbered, PlannerReply, PlannerRequest } from './messages.js';
import { ScanPlanner } from './planner.js';

let planner: ScanPlanner | undefined;

/** Throws if a local warehouse folder is missing: an attachment is read-only, so the path must be a mistake. */
async function requireFolder(warehouse: Warehouse): Promise<Warehouse> {
  const { storage, location, options } = warehouse;
  const folder = storage.localPath(location);
  if (folder === undefined || (options.metastore ?? 'filesystem') !== 'filesystem' || existsSync(folder))
    return warehouse;
  await warehouse.close();
  throw new LochanError(
    'file_not_found',
    `The warehouse ${folder} does not exist. Check the path, or make a table there with openSession() first.`,
  );
}

async function answer(request: PlannerRequest): Promise<unknown> {
  if (request.kind === 'list') return required(planner).list();
  if (request.kind === 'plan') return required(planner).plan(request.scan, request.statement, request.query);
  planner = new ScanPlanner(await requireFolder(await Warehouse.open(request)), request.alias);
  return null;
}

process.on('message', async ({ id, body }: Numbered<PlannerRequest>) => {
  const reply: PlannerReply = await answer(body).then(
    (value) => ({ answer: value }),
    (error) => ({ error: { code: toLochanError(error).code, message: toLochanError(error).message } }),
  );
  process.send?.({ id, body: reply });
});
process.on('disconnect', () => process.exit());
// Ctrl-C goes to the whole process group, and is the host program's to handle.
process.on('SIGINT', () => undefined);
