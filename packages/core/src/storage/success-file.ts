import { encodeJson, numberAt, readJson } from './json-file.js';
import type { Storage } from './storage.js';

/** Writes or renews one of Paimon's `_SUCCESS` files, for which schedulers wait. It keeps its first creation time. */
export async function touchSuccessFile(storage: Storage, path: string): Promise<void> {
  const now = Date.now();
  const hasTimes = ((await storage.stat(path))?.size ?? 0) > 0;
  const creationTime = hasTimes ? await readJson(storage, path, (json) => numberAt(json, 'creationTime')) : now;
  await storage.write(path, encodeJson({ creationTime: creationTime ?? now, modificationTime: now }));
}
