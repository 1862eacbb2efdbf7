// Reads and writes ORC files as Java Paimon does. `orcFormat` implements core's `FileFormat` contract, and core loads
// it when a table or a manifest needs ORC.
//
//   read/         the file's tail, stripes and column readers
//   write/        stripes and the footer
//   layout/       ORC's metadata: Protocol Buffers messages and the type tree
//   encoding/     run-length, bit-packed, decimal and dictionary encodings
//   compression/  codecs and compressed chunks
//   time/         timestamps and time zones

export { orcFormat } from './orc-format.js';
