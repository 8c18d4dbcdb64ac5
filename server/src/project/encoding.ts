import { isUtf8 } from 'node:buffer';

/** How a file's text is stored, so that an edit can be written back the same way. */
export interface Encoding {
  /** `latin1` stands for every legacy code page: it maps each byte to itself, so comments survive an edit. */
  name: 'utf8' | 'utf16le' | 'utf16be' | 'latin1';
  byteOrderMark: boolean;
}

const MARKS: Record<Encoding['name'], Buffer> = {
  utf8: Buffer.from([0xef, 0xbb, 0xbf]),
  // A UTF-8 file into which someone has pasted a legacy comment.
  latin1: Buffer.from([0xef, 0xbb, 0xbf]),
  utf16le: Buffer.from([0xff, 0xfe]),
  utf16be: Buffer.from([0xfe, 0xff]),
};

/** A private-use block. Node writes Latin-1 by taking each character's low byte, which brings the byte back. */
const DISGUISE = 0xf700;

const DOUBLE_BYTE_RUNS = [
  /(?:[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]|[\xa1-\xdf])+/g, // Shift-JIS
  /(?:[\x81-\xfe][\x40-\x7e\x80-\xfe])+/g, // GBK and Big5
];

/**
 * In Shift-JIS and GBK a character's second byte may look like a backslash or a brace, and so continue a macro, escape
 * a quote or close a block. Where the whole file is in such a code, these bytes are disguised.
 */
function withTrailBytesDisguised(text: string): string {
  const runs = DOUBLE_BYTE_RUNS.find((each) => !/[\x80-\xff]/.test(text.replace(each, '')));
  if (!runs) return text;
  // `é\` is also valid there, but accented letters stand alone, and never start with a control code.
  const isSure = text.match(runs)?.some((run) => /^[\x81-\x9f]|^[\x80-\xff].[\x80-\xff]/.test(run));
  if (!isSure) return text;
  const disguised = (byte: string): string => String.fromCharCode(DISGUISE + byte.charCodeAt(0));
  return text.replace(runs, (run) => run.replace(/[\\`[\]{}]/g, disguised));
}

function encodingNameOf(bytes: Buffer): Encoding['name'] {
  const isEven = bytes.length % 2 === 0 && bytes.length > 0;
  if (isEven && ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0))) return 'utf16le';
  if (isEven && ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0))) return 'utf16be';
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

export function decode(bytes: Buffer): { text: string; encoding: Encoding } {
  const name = encodingNameOf(bytes);
  const byteOrderMark = bytes.subarray(0, MARKS[name].length).equals(MARKS[name]);
  const body = bytes.subarray(byteOrderMark ? MARKS[name].length : 0);
  const text = name === 'utf16be' ? Buffer.from(body).swap16().toString('utf16le') : body.toString(name);
  return { text: name === 'latin1' ? withTrailBytesDisguised(text) : text, encoding: { name, byteOrderMark } };
}

export function canEncode(text: string, { name }: Encoding): boolean {
  return name !== 'latin1' || !/[\u0100-\uf6ff\uf780-\uffff]/.test(text);
}

export function encode(text: string, { name, byteOrderMark }: Encoding): Buffer {
  const body = name === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, name);
  return byteOrderMark ? Buffer.concat([MARKS[name], body]) : body;
}
