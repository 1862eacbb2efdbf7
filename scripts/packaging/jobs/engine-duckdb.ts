import assert from 'node:assert/strict';
import { DuckDBInstance } from '@duckdb/node-api';
import { DuckDbEngine, quoteText } from '@lochan/engine-duckdb/internal';

const instance = await DuckDBInstance.create();
const engine = await DuckDbEngine.open(instance);
assert.deepEqual(await engine.withWorkspace((workspace) => workspace.rows(`SELECT ${quoteText("it's")}`)), [["it's"]]);
await engine.close();
instance.closeSync();
