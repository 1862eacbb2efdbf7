import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { Lake } from '@lochan/connector-duckdb/internal';
import { importFiles } from '@lochan/import-export/internal';

writeFileSync('boats.csv', 'id,name\n1,Tern\n');
const lake = await Lake.open({ warehouse: 'lake' });
const session = await lake.connect();
await importFiles(session, 'boats', ['boats.csv'], {});
assert.deepEqual(await (await session.sql('SELECT name FROM boats')).rows(), [{ name: 'Tern' }]);
await lake.close();
