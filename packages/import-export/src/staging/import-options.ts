/** The kinds of file that can be imported and exported. */
export type TransferFormat = 'csv' | 'tsv' | 'json' | 'jsonl' | 'parquet';

/** How far an import is. `fraction` is absent while it cannot be known. */
export interface ImportProgress {
  readonly phase: 'reading' | 'checking' | 'writing';
  readonly fraction?: number;
}

/** How files are read. What is left out is found from the files, or asked for by an error where they are ambiguous. */
export interface ReadOptions {
  readonly format?: TransferFormat;
  /** A name such as `windows-1251`, `gbk` or `utf-16le`. A byte-order mark overrules it. */
  readonly encoding?: string;
  readonly delimiter?: string;
  /** The character around fields, `"` unless given; the empty string for none. */
  readonly quote?: string;
  /** The line, from 1, that holds the column names; `false` if there is none. */
  readonly header?: number | false;
  /** How many rows at the end of each file are not data. */
  readonly skipFooter?: number;
  /** Text that stands for NULL in every column. */
  readonly nullText?: string;
  readonly decimalSeparator?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  /** A `strptime` pattern, or `excel` for a spreadsheet's day numbers. */
  readonly dateFormat?: string;
  /** Keeps spaces around unquoted fields, and accents that are stored as separate characters. */
  readonly exactText?: boolean;
  /** Called for each guess that was made, and for whatever was left out. */
  readonly onNotice?: (message: string) => void;
  readonly onProgress?: (progress: ImportProgress) => void;
  readonly signal?: AbortSignal;
}
