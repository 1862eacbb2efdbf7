import type { Fragment } from '@lochan/sql/internal';
import { readExpression } from './expression.js';
import { readPrimary } from './primary.js';
import { readQuery } from './query.js';
import { Reader } from './reader.js';
import type { Expression, Query } from './tree.js';

class Parser extends Reader {
  readExpression(above: number): Expression {
    return readExpression(this, above);
  }

  readPrimary(suffixes: boolean): Expression {
    return readPrimary(this, suffixes);
  }

  readQuery(): Query {
    return readQuery(this);
  }
}

/** Reads all the tokens by one rule of the grammar. A syntax error points into the script. */
export function parseWhole<T>(script: string, tokens: Fragment, rule: (cursor: Reader) => T): T {
  const parser = new Parser(script, tokens);
  const tree = rule(parser);
  parser.expectEnd();
  return tree;
}
