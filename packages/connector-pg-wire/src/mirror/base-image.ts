import { createHash, randomUUID } from 'node:crypto';
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheDirectory, quoteText } from '@lochan/engine-duckdb/internal';
import { SERVER_VERSION, VERSION_TEXT } from '../functions/general.js';
import { ACTIVITY_DDL } from './activity-ddl.js';
import { PostgresWorker } from './postgres-worker.js';

export const OWNER_OID = 10;
export const CLIENT_OID = 16_384;
/** That of `template1`, which PGlite opens. */
export const DATABASE_OID = 1;

function replaceFunction(name: string, parameters: string, returns: string, body: string): string[] {
  return [
    `ALTER FUNCTION pg_catalog.${name}(${parameters}) SET SCHEMA pg_lochan`,
    `CREATE FUNCTION pg_catalog.${name}(${parameters}) RETURNS ${returns} LANGUAGE sql STABLE AS ${quoteText(`SELECT ${body}`)}`,
  ];
}

/** The statements that prepare a new Postgres as the mirror. */
const SETUP = [
  // The first object made after initdb gets CLIENT_OID. It is in no role, so pg_shadow and its kin are closed to it.
  'CREATE ROLE client LOGIN',
  'CREATE SCHEMA pg_lochan',
  'DROP SCHEMA public',
  `UPDATE pg_database SET datistemplate = false WHERE datname = current_database()`,
  'DELETE FROM pg_shdescription',
  'DELETE FROM pg_database WHERE datname <> current_database()',
  'UPDATE pg_database SET datacl = NULL',
  ...replaceFunction('version', '', 'text', quoteText(VERSION_TEXT)),
  ...replaceFunction('pg_backend_pid', '', 'integer', "current_setting('lochan.backend_pid')::integer"),
  // The server has made the change already. The real function could also make the client a superuser here.
  ...replaceFunction('set_config', 'text, text, boolean', 'text', '$2'),
  ...ACTIVITY_DDL,
  'REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA pg_lochan FROM PUBLIC',
  // The tables here are empty, and their size would be taken for the lake's.
  ...['pg_table_size', 'pg_total_relation_size', 'pg_indexes_size'].flatMap((name) =>
    replaceFunction(name, 'regclass', 'bigint', 'NULL::bigint'),
  ),
  ...['name', 'oid'].flatMap((type) => replaceFunction('pg_database_size', type, 'bigint', 'NULL::bigint')),
  ...replaceFunction('pg_relation_size', 'regclass', 'bigint', 'NULL::bigint'),
  // These run SQL that is given as text, which the check for lake tables would not see; or act on other
  // sessions, of which the mirror has none, so that an advisory lock would exclude nobody.
  `UPDATE pg_proc SET proacl = ARRAY[makeaclitem(${OWNER_OID}, ${OWNER_OID}, 'EXECUTE', false)] WHERE proname ~ '_to_xml|^ts_(stat|rewrite)$|advisory|^pg_notify$'`,
];

function imagePath(): string {
  const fingerprint = createHash('sha256')
    .update([SERVER_VERSION, ...SETUP].join())
    .digest('hex');
  return join(cacheDirectory(), `postgres-catalog-${fingerprint.slice(0, 16)}.tar.gz`);
}

async function cacheImage(image: Uint8Array): Promise<void> {
  const path = imagePath();
  const draft = `${path}.${randomUUID()}`;
  try {
    await writeFile(draft, image, { flush: true });
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Starts the embedded Postgres, from a saved image if one is given, and waits until it is ready. */
export async function startFrom(image: Uint8Array<ArrayBuffer> | undefined): Promise<PostgresWorker> {
  const postgres = new PostgresWorker(image);
  await postgres.started();
  return postgres;
}

/** Starts an empty mirror. The first start on a machine takes seconds, so its result is kept in the local cache. */
export async function startEmpty(onError: (error: unknown) => void): Promise<PostgresWorker> {
  try {
    return await startFrom(new Uint8Array(await readFile(imagePath())));
  } catch {
    const postgres = await startFrom(undefined);
    const image = await postgres
      .run(SETUP)
      .then(() => postgres.save())
      .finally(() => postgres.stop(undefined));
    await cacheImage(image).catch(onError);
    return startFrom(image);
  }
}
