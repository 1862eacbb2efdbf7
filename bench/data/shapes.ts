// The rows of the everyday suite: orders with a text key, a day and a region, each of which follows from the id.
import { quoteText } from '@lochan/engine-duckdb/internal';
import { floorFileOptions, type Orders, orderColumns, ordersQuery, rowFiles } from './orders.js';

export type Width = 'narrow' | 'wide';

const MORE_COLUMNS = Array.from({ length: 91 }, (_, at) => {
  const draw = `hash(id, cents, ${at})`;
  const [type, value] = at % 3 ? ['INT', `(${draw} % 10000)::INT`] : ['STRING', `'value ' || ${draw} % 1000`];
  return { name: `extra_${at}`, type, value };
});

/** The inputs for tables of one size and width: 9 columns, or 100. */
export class ShapedOrders {
  /** As in CREATE TABLE. */
  readonly columns: string;
  private readonly added: string;

  constructor(
    readonly count: number,
    private readonly width: Width,
  ) {
    const added = [
      { name: 'code', type: 'STRING', value: 'md5(id::VARCHAR)' },
      { name: 'sold', type: 'DATE', value: `DATE '2024-01-01' + (id * 365 // ${count})::INT` },
      { name: 'region', type: 'STRING', value: `'region ' || id % 20` },
      ...(width === 'wide' ? MORE_COLUMNS : []),
    ];
    // Engines differ in the precision of a bare TIMESTAMP.
    this.columns = [
      orderColumns.replace('TIMESTAMP', 'TIMESTAMP(6)'),
      ...added.map(({ name, type }) => `${name} ${type}`),
    ].join(', ');
    this.added = added.map(({ name, value }) => `${value} AS ${name}`).join(', ');
  }

  all(): Orders {
    return this.shaped('all', ordersQuery(this.count, this.count, 0));
  }

  /** New values for 2.5% of the keys. */
  upsert(): Orders {
    return this.shaped('upsert', ordersQuery(this.count, Math.ceil(this.count / 40), 1));
  }

  /** One of `parts` files that hold all rows between them, each with keys from the whole range. */
  async part(part: number, parts: number): Promise<Orders> {
    return this.files(`part-${part}-of-${parts}`, `${await from(this.all())} WHERE id % ${parts} = ${part}`);
  }

  /** What a table holds after the upsert, as the floor would write it. If it `adds`, its cents are the sum of old and new. */
  async merged(adds: boolean): Promise<Orders> {
    const [all, upsert] = [await from(this.all()), await from(this.upsert())];
    const cents = adds ? 'later.cents + earlier.cents' : 'later.cents';
    return this.files(
      adds ? 'summed' : 'merged',
      `FROM ((${all} ANTI JOIN (${upsert}) USING (id)) UNION ALL
        SELECT later.* REPLACE (${cents} AS cents) FROM (${upsert}) later JOIN (${all}) earlier USING (id)) ORDER BY id`,
      floorFileOptions,
    );
  }

  /** All rows as a user would export them: with a header, or as JSON Lines. */
  async exported(format: 'csv' | 'json' | 'parquet'): Promise<string> {
    return format === 'parquet' ? this.all().parquet() : this.all().exported(format);
  }

  private shaped(name: string, query: string): Orders {
    return this.files(name, `SELECT *, ${this.added} FROM (${query})`);
  }

  private files(name: string, query: string, parquetOptions?: string): Orders {
    return rowFiles(`everyday/${this.width}-${this.count}/${name}`, query, parquetOptions);
  }
}

/** A query for the rows. */
export async function from(rows: Orders): Promise<string> {
  return `FROM read_parquet(${quoteText(await rows.parquet())})`;
}
