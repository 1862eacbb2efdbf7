import {
  compileJava,
  JsonLinesClient,
  javaArguments,
  jsonLinesSource,
  startProcess,
} from '../../interop/harness/index.js';
import { paimonClassPath } from '../../interop/paimon/java-paimon.js';
import { benchPath } from '../data/cache.js';
import { type Orders, orderColumns } from '../data/orders.js';
import type { Answer } from '../measure/answers.js';
import { Contender, orderOptions } from './contender.js';

export const javaVersion = '2.1.1';

/** Java Paimon has no SQL, so its worker has the two queries built in. */
class JavaContender extends Contender {
  override createOrders(table: string, options: Record<string, string> = orderOptions): Promise<void> {
    return this.client.request('create', {
      table,
      columns: orderColumns,
      primaryKey: ['id'],
      partitionBy: [],
      options,
    });
  }

  override insert(table: string, id: number): Promise<void> {
    return this.client.request('insert', { table, id, fields: '1,open,100,2024-01-01 00:00:00,one more' });
  }

  override async stage(orders: Orders): Promise<void> {
    await this.client.request('stage', { file: await orders.csv(), columns: orderColumns });
  }

  override sum(table: string, plus: number): Promise<Answer> {
    return this.client.request('sum', { table, plus });
  }

  override get(table: string, id: number): Promise<Answer> {
    return this.client.request('get', { table, id });
  }
}

export async function startJava(warehouse: string): Promise<Contender> {
  const sources = [jsonLinesSource, benchPath('contenders/java')];
  const classPath = await compileJava(sources, await paimonClassPath(javaVersion));
  const args = javaArguments(classPath, 'JavaWorker', [
    '-Xmx6g',
    '-XX:+UseParallelGC',
    `-Djava.io.tmpdir=${warehouse}`,
  ]);
  return new JavaContender('java', new JsonLinesClient('Java Paimon', startProcess('java', [...args, warehouse])));
}
