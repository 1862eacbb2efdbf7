import { InvalidArgumentError, Option } from 'commander';

/** The --format flag of import and export. */
export function fileFormatOption(): Option {
  return new Option('--format <format>', "the format, if the file's name does not tell it").choices([
    'csv',
    'tsv',
    'json',
    'jsonl',
    'parquet',
  ]);
}

/** The --delimiter flag of import and export. */
export function delimiterOption(): Option {
  return new Option('--delimiter <character>', 'the character between fields; tab for a tab').argParser((text) => {
    if (text === 'tab' || text === '\\t') return '\t';
    if (!/^[^"\d\r\n]$/.test(text)) throw new InvalidArgumentError('It must be one character, and no quote or digit.');
    return text;
  });
}
