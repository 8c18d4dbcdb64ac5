import { isUtf8 } from 'node:buffer';

/** How a file's text is stored, so that an edit can be written back the same way. */
export interface Encoding {
  name: 'utf8' | 'utf16le' | 'utf16be' | 'latin1';
  byteOrderMark: boolean;
}

const BYTE_ORDER_MARK = '\ufeff';

function encodingNameOf(bytes: Buffer): Encoding['name'] {
  const isEven = bytes.length % 2 === 0 && bytes.length > 0;
  if (isEven && ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0))) return 'utf16le';
  if (isEven && ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0))) return 'utf16be';
  // Latin-1 maps every byte to itself, so comments in any legacy encoding survive an edit.
  return isUtf8(bytes) ? 'utf8' : 'latin1';
}

export function decode(bytes: Buffer): { text: string; encoding: Encoding } {
  const name = encodingNameOf(bytes);
  const text = name === 'utf16be' ? Buffer.from(bytes).swap16().toString('utf16le') : bytes.toString(name);
  const byteOrderMark = text.startsWith(BYTE_ORDER_MARK);
  return { text: byteOrderMark ? text.slice(1) : text, encoding: { name, byteOrderMark } };
}

export function encode(text: string, { name, byteOrderMark }: Encoding): Buffer {
  const marked = byteOrderMark ? BYTE_ORDER_MARK + text : text;
  return name === 'utf16be' ? Buffer.from(marked, 'utf16le').swap16() : Buffer.from(marked, name);
}
