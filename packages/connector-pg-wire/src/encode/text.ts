import type { DuckDBType } from '@duckdb/node-api';
import { required } from '@lochan/core/internal';
import type { ByteWriter } from '../protocol/byte-writer.js';
import { elementOf, pgType } from '../types/pg-type.js';
import type { ZoneOffset } from '../types/time-zone.js';
import { declaredWriter, type SentType } from './declared.js';
import { escapeSince, escapes, needsEscape } from './escape.js';
import { jsonWriter } from './json.js';
import { listLayout } from './list-layout.js';
import type { RawVector, ValueWriter } from './raw-vector.js';
import { scalarTextWriter } from './scalar-text.js';

const ELEMENT_ESCAPES = escapes({ '"': '\\"', '\\': '\\\\' });
const ELEMENT_SPECIALS = escapes(Object.fromEntries([...'"\\{}, \t\n\r\v\f'].map((special) => [special, special])));

function elementNeedsQuotes(out: ByteWriter, start: number): boolean {
  const length = out.length - start;
  if (length === 0 || needsEscape(out, start, ELEMENT_SPECIALS)) return true;
  return length === 4 && (out.view.getUint32(start) | 0x20202020) === 0x6e756c6c; // "null", in any case
}

/** Writes values of any type in Postgres's text format. */
export function textWriter(vector: RawVector, type: DuckDBType, zone: ZoneOffset, sent: SentType): ValueWriter {
  const { scalar, isArray } = sent.type;
  if (!isArray) {
    return (
      declaredWriter(vector, type, sent, 'text') ??
      (scalar === 'json' ? jsonWriter : scalarTextWriter)(vector, type, zone)
    );
  }
  const layout = listLayout(vector, type);
  const writeElement = textWriter(layout.items, required(elementOf(type)), zone, { ...sent, type: pgType(scalar) });
  return (out, row) => {
    const first = layout.start(row);
    out.ascii('{');
    for (let item = first, end = first + layout.length(row); item < end; item++) {
      if (item > first) out.ascii(',');
      if (layout.items.isNull(item)) {
        out.ascii('NULL');
        continue;
      }
      const start = out.length;
      writeElement(out, item);
      if (elementNeedsQuotes(out, start)) escapeSince(out, start, ELEMENT_ESCAPES, '"');
    }
    out.ascii('}');
  };
}
