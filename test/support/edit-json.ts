import { readFileSync, writeFileSync } from 'node:fs';

const BATCH_IDENTIFIER = '9223372036854775807';

/** Rewrites a schema's or a snapshot's file. */
export function editJson(path: string, edit: (json: Record<string, object>) => object): void {
  // The identifier of a batch commit does not survive JSON.parse.
  const json = JSON.parse(readFileSync(path, 'utf8').replace(BATCH_IDENTIFIER, '"<identifier>"'));
  writeFileSync(path, JSON.stringify(edit(json)).replace('"<identifier>"', BATCH_IDENTIFIER));
}
