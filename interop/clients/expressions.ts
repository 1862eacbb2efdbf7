// Random typed expressions over a table whose columns are named by key words.

/** For each type: its SQL, the values of a column, and the ways to make one. `{int}` stands for another expression. */
const TYPES = {
  small: { sql: 'smallint', values: ['1', '-7', '30000', '0', '12'], forms: ['abs({small})', '({int} % 100)::int2'] },
  int: {
    sql: 'integer',
    values: ['3', '-2', '0', '100', '7'],
    forms: `{int} + {int} * {int} | {int} - {small} | {small} * 2 | {int} / nullif({int}, 0) | {int} % 3 | - {int} | length({text})
      | position({text} IN {text}) | ({date} - {date}) | cardinality({list}) | array_length({list}, 1) | ({list})[{int}]
      | ({decimal})::int | ({float})::int | ({bool})::int | ({int} & {int}) | ({int} # {int}) | ascii({text})
      | array_position({list}, {int}) | jsonb_array_length(jsonb_build_array({json}, {int})) | regexp_count({text}, '[a-c]')
      | width_bucket({decimal}, -5, 50, 4) | num_nulls({int}, {text})`,
  },
  decimal: {
    sql: 'numeric(10,2)',
    values: ['1.25', '-0.50', '19.99', '0', '2.50'],
    forms: `{decimal} + {int} | {decimal} * {decimal} | {decimal} - 0.005 | round({decimal} / nullif({decimal}, 0), 4) | {int} / 4.0
      | round({decimal}) | round({decimal}, 1) | trunc({decimal}, 1) | ceil({decimal}) | abs({decimal}) | sign({decimal})
      | mod({decimal}, 0.7) | extract(dow FROM {date}) | extract(second FROM {stamp}) | extract(day FROM {span})
      | extract(week FROM {instant}) | round(extract(epoch FROM {span}) / 86400, 2) | ({float})::numeric(12,3)`,
  },
  float: {
    sql: 'double precision',
    values: ['0.5', '-2.5', '3.5', '0', '0.125'],
    forms: `{float} + {float} | {float} * {int} | {float} / 4 | round({float}) | floor({float}) | abs({float}) ^ 2
      | date_part('hour', {stamp}) | ({int})::float8 | sign({float})`,
  },
  text: {
    sql: 'text',
    values: ["'abc'", "''", "'a,b c'", "'Zoë_%'", "' it''s '"],
    forms: `({text} || {text}) | ({text} || {int}) | ({float} || {text}) | upper({text}) | initcap({text}) | btrim({text})
      | substr({text}, {int}) | substring({text} FROM {int} FOR 3) | left({text}, {int}) | lpad({text}, 5, {text})
      | replace({text}, {text}, 'x') | split_part({text}, {text}, 1) | reverse({text}) | translate({text}, 'ab', 'X')
      | format('%s-%L', {int}, {text}) | concat({bool}, {date}, {text}) | concat_ws({text}, {int}, {list})
      | regexp_replace({text}, '[ab]+|\\s', '<\\&>', 'g') | substring({text} FROM '(b.)') | ({stamp})::text | ({span})::text
      | ({list})::text | ({json})::text | ({bool})::text | ({json} ->> 'a') | ({json} #>> '{b,0}') | jsonb_typeof({json})
      | to_char({stamp}, 'YYYY-MM-DD HH24:MI') | to_char({date}, 'FMDay, DDth Mon IYYY') | to_char({decimal}, 'S999,990.99')
      | to_char({instant}, 'Dy HH12 OF') | array_to_string({list}, {text}) | quote_ident({text})`,
  },
  bool: {
    sql: 'boolean',
    values: ['true', 'false', 'true', 'false', 'true'],
    forms: `({bool} AND {bool} OR NOT {bool}) | ({int} < {decimal}) | ({float} >= {decimal}) | ({text} < {text})
      | ({decimal} = '1.251') | ({date} > 'Feb 1 2024') | ({stamp} <= {instant}) | ({span} > '1 day') | ({text} !~ 'b')
      | ({text} ~* '^z|C$') | ({text} LIKE '%\\_%') | ({text} ILIKE {text}) | ({text} SIMILAR TO 'a(b|,)%')
      | ({int} BETWEEN {int} AND {small}) | ({int} IN (3, {int}, NULL)) | ({int} = ANY ({list})) | ({int} <> ALL ({list}))
      | ({int} > ANY ({list})) | (({int}, {text}) > ({int}, {text})) | (({int}, {bool}) = ({int}, {bool}))
      | ({text} IS DISTINCT FROM {text}) | ({json} IS NULL) | ({bool} IS NOT TRUE) | ({list} @> {list}) | ({list} && {list})
      | ({json} @> {json}) | ({json} ? 'a') | ({json} < {json}) | ({int} > 1 AND {json} ->> 'a' = '1')`,
  },
  date: {
    sql: 'date',
    values: ["'2024-01-31'", "'2024-02-29'", "'2023-12-31'", "'2024-03-10'", "'1999-11-03'"],
    forms:
      "{date} + ({int}) % 400 | ({stamp})::date | ({instant})::date | to_date(to_char({date}, 'DD Mon YY'), 'DD Mon YY')",
  },
  stamp: {
    sql: 'timestamp',
    values: [
      "'2024-01-31 23:30:15.25'",
      "'2024-03-10 02:30'",
      "'2024-11-03 01:30'",
      "'2000-02-29'",
      "'1969-12-31 12:00'",
    ],
    forms: `{stamp} + {span} | {date} - ({span}) | date_trunc('week', {stamp}) | date_trunc('quarter', {stamp})
      | (({instant}) AT TIME ZONE 'Asia/Kolkata') | (({instant}) AT TIME ZONE 'PST')`,
  },
  instant: {
    sql: 'timestamptz',
    values: [
      "'2024-03-10 06:30Z'",
      "'2024-03-09 12:00Z'",
      "'2024-11-03 05:30Z'",
      "'2024-06-15 08:05:09+02'",
      "'2001-01-01'",
    ],
    forms:
      "{instant} + {span} | (({stamp}) AT TIME ZONE 'Europe/Paris') | date_trunc('day', {instant}) | date_trunc('month', {date})",
  },
  list: {
    sql: 'integer[]',
    values: ["'{3,1,2}'", "'{}'", "'{7,NULL}'", "'{0}'", "'{100,3,3}'"],
    forms: `({list} || {list}) | ({list} || {int}) | ARRAY[{int}, {small}] | ({list})[{int}:2] | array_remove({list}, {int})
      | array_replace({list}, 3, {int}) | array_positions({list}, {int})`,
  },
  json: {
    sql: 'jsonb',
    values: [
      `'{"a": 1, "b": [1.50, "x"]}'`,
      `'{"a": {"c": null}}'`,
      `'["a", 2]'`,
      `'{"zz": true, "a": "é\\n"}'`,
      "'{}'",
    ],
    forms: `({json} -> 'a') | ({json} -> 'b' -> 1) | ({json} || {json}) | ({json} - 'a') | to_jsonb({text}) | to_jsonb({list})
      | to_jsonb({instant}) | jsonb_build_object('a', {int}, 'b', {json}) | jsonb_set({json}, '{a}', {json})
      | jsonb_strip_nulls({json})`,
  },
  // The lake has no column of intervals.
  span: {
    sql: undefined,
    values: ["'1 day'", "'-90 minutes'", "'1 mon -1 day 02:00'", "'1.5 weeks'", "'P1Y2M'"],
    forms: `({stamp} - ({stamp})) | ({instant} - ({instant})) | age({stamp}, {stamp}) | {span} + {span} | ({span}) * 0.5
      | ({span}) / 3 | make_interval(days => ({int}) % 99) | justify_interval({span})`,
  },
} as const;

type TypeName = keyof typeof TYPES;

const NAMES = Object.keys(TYPES) as TypeName[];
const STORED = NAMES.filter((name) => TYPES[name].sql);
const ANY_TYPE = ['coalesce({}, {})', 'CASE WHEN {bool} THEN {} ELSE {} END', 'nullif({}, {})'];
const ROWS = 6;

function formsOf(type: TypeName): readonly string[] {
  const { forms } = TYPES[type];
  const own = typeof forms === 'string' ? forms.split(/\s+\| /) : forms;
  return [...own, ...ANY_TYPE.map((form) => form.replaceAll('{}', `{${type}}`))];
}

export class ExpressionMaker {
  private readonly columns: { name: string; type: TypeName }[];

  constructor(
    keyWords: readonly string[],
    private seed: number,
  ) {
    const shift = this.below(STORED.length);
    this.columns = keyWords.map((name, at) => ({ name, type: STORED[(at + shift) % STORED.length] as TypeName }));
  }

  private below(limit: number): number {
    this.seed = (Math.imul(this.seed, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.seed / 2 ** 32) * limit);
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)] as T;
  }

  /** The statements that make and fill a table of these columns, in which every column has a NULL. */
  table(name: string, columns: readonly string[]): string[] {
    const chosen = this.columns.filter((column) => columns.includes(column.name));
    const cells = chosen.map(({ type }) => ({ all: [...TYPES[type].values, 'NULL'], first: this.below(ROWS) }));
    const row = (id: number) => `(${[id, ...cells.map(({ all, first }) => all[(first + id) % ROWS])].join(', ')})`;
    const definitions = chosen.map((column) => `"${column.name}" ${TYPES[column.type].sql}`);
    return [
      `CREATE TABLE ${name} (id integer, ${definitions.join(', ')})`,
      `INSERT INTO ${name} VALUES ${Array.from({ length: ROWS }, (_, id) => row(id)).join(', ')}`,
    ];
  }

  private make(type: TypeName, depth: number, columns: readonly string[]): string {
    if (depth > 0) return this.fill(this.pick(formsOf(type)), (inner) => this.make(inner, this.below(depth), columns));
    const fitting = this.columns.filter((column) => column.type === type && columns.includes(column.name));
    if (fitting.length > 0 && this.below(6) > 0) return this.pick(fitting).name;
    return `CAST(${this.pick<string>(TYPES[type].values)} AS ${TYPES[type].sql ?? 'interval'})`;
  }

  private fill(form: string, part: (type: TypeName) => string): string {
    return form.replace(/\{(\w+)\}/g, (whole, type) => (type in TYPES ? part(type) : whole));
  }

  /** An expression in which the column is an operand, and any of `columns` may be others. */
  around(name: string, columns: readonly string[], result?: TypeName): string | undefined {
    const own = this.columns.find((column) => column.name === name)?.type;
    const forms = (result ? [result] : NAMES).flatMap(formsOf).filter((form) => form.includes(`{${own}}`));
    if (forms.length === 0) return undefined;
    let isPlaced = false;
    return this.fill(this.pick(forms), (type) => {
      if (isPlaced || type !== own) return this.make(type, this.below(4), columns);
      isPlaced = true;
      return name;
    });
  }
}
