import { availableParallelism } from 'node:os';
import { quoteText } from '@lochan/engine-duckdb/internal';
import { optionsSql } from '../../interop/paimon/lochan-ddl.js';
import { installSpark } from '../../interop/spark/installation.js';
import { type Orders, oneOrder, orderColumns } from '../data/orders.js';
import { Contender, orderOptions } from './contender.js';

/** Spark's worker knows only queries, so each request is put as SQL. */
class SparkContender extends Contender {
  override async createOrders(table: string): Promise<void> {
    const options = optionsSql({ ...orderOptions, 'primary-key': 'id' });
    await this.query(`CREATE TABLE ${table} (${orderColumns}) TBLPROPERTIES ${options}`);
  }

  override async stage(orders: Orders): Promise<void> {
    await this.query(
      `CREATE OR REPLACE TEMP VIEW staged USING parquet OPTIONS (path ${quoteText(await orders.parquet())})`,
    );
    await this.query('CACHE TABLE staged');
  }

  override async write(table: string): Promise<void> {
    await this.query(`INSERT INTO ${table} SELECT * FROM staged`);
  }

  override async insert(table: string, id: number): Promise<void> {
    await this.query(`INSERT INTO ${table} VALUES ${oneOrder(id)}`);
  }

  override async compact(table: string): Promise<void> {
    await this.query(`CALL sys.compact(table => 'default.${table}')`);
  }
}

export async function startSpark(warehouse: string): Promise<Contender> {
  const settings = {
    'spark.master': 'local[*]',
    'spark.sql.extensions': 'org.apache.paimon.spark.extensions.PaimonSparkSessionExtensions',
    'spark.sql.catalog.paimon': 'org.apache.paimon.spark.SparkCatalog',
    'spark.sql.catalog.paimon.warehouse': warehouse,
    'spark.sql.shuffle.partitions': String(availableParallelism()),
  };
  const installation = await installSpark(warehouse, ['-Xmx8g']);
  const spark = new SparkContender('spark', await installation.startApplication(settings));
  await spark.query('USE paimon.default');
  return spark;
}
