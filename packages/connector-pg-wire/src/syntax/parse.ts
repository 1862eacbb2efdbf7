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

/** A statement is translated for each run, and may take several rounds each time. */
const trees = new WeakMap<Fragment, unknown>();

/** Reads all the tokens by one rule of the grammar, which for the same tokens is always the same. A syntax error points into the script. */
export function parseWhole<T>(script: string, tokens: Fragment, rule: (cursor: Reader) => T): T {
  if (trees.has(tokens)) return trees.get(tokens) as T;
  const parser = new Parser(script, tokens);
  const tree = rule(parser);
  parser.expectEnd();
  trees.set(tokens, tree);
  return tree;
}
