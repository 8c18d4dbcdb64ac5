/** Zero-based, in UTF-16 code units, as LSP counts. */
export interface Position {
  line: number;
  character: number;
}

export interface Place {
  /** An absolute path. */
  file: string;
  range: { start: Position; end: Position };
}
