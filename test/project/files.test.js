import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { propose } from '../../server/src/analysis/editing/propose';
import { decode, encode } from '../../server/src/project/encoding';
import { MAX_FILE_BYTES, readText } from '../../server/src/project/files';
import { replaceTexts } from '../../server/src/project/writing';
import { folderWith, opened, SLOW } from '../support/projects';

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const utf16 = (text) => Buffer.from(text, 'utf16le');
const BOM = [0xef, 0xbb, 0xbf];

function retimed(content) {
  const { top, folder } = opened({ 'my rtl/SLOW.V': content });
  replaceTexts(propose(top(), { kind: 'retime' }).changes);
  return fs.readFileSync(path.join(folder, 'my rtl/SLOW.V'));
}

describe('a file as people save it gets the same edit, and keeps its other bytes', () => {
  test.each([
    ['CRLF', (text) => bytes(text.replaceAll('\n', '\r\n'))],
    ['CR', (text) => bytes(text.replaceAll('\n', '\r'))],
    ['mixed line ends', (text) => bytes('// a\r\n// b\r', text, '// c\r\n')],
    ['tabs', (text) => bytes(text.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2)))],
    ['no final newline', (text) => bytes(text.trimEnd())],
    ['a DOS end-of-file mark', (text) => bytes(text, '\x1a')],
    ['a BOM', (text) => bytes(BOM, text)],
    ['a BOM and a Latin-1 comment', (text) => bytes(BOM, '// ', [0xe9], '\n', text)],
    ['UTF-16', (text) => utf16(`\ufeff// größe\n${text}`)],
    ['big-endian UTF-16', (text) => utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 with no mark', (text) => utf16(text)],
    ['Latin-1', (text) => Buffer.from(`// größe \x85 µs\n${text}`, 'latin1')],
    ['GBK', (text) => bytes('// ', [0xbc, 0xc4, 0xb4, 0xe6, 0xc6, 0xf7], '\n', text)],
    ['Shift-JIS that ends in the byte of a backslash', (text) => bytes('`define A // ', [0x95, 0x5c], '\n', text)],
    ['emoji before the edit', (text) => bytes(text.replace('module', '/* 🐢🐢 */ module'))],
  ])('%s', (_, saved) => {
    const clean = retimed(SLOW).toString();
    expect(clean).not.toBe(SLOW);
    expect(retimed(saved(SLOW)).toString('latin1')).toBe(saved(clean).toString('latin1'));
  });
});

test('any bytes come back as they were', () => {
  const unit = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x5c, 0x7b, 0x95, 0xef, 0xbb, 0xbf, 0xfe, 0xff));
  const roundTrip = fc.property(fc.array(unit, { maxLength: 12 }), (values) => {
    const { text, encoding } = decode(Buffer.from(values));
    expect([...encode(text, encoding)]).toEqual(values);
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 5000 });
});

test('says why a file cannot be read', () => {
  const folder = folderWith({ 'a.bit': bytes([1, 2, 0, 0, 3]), 'big.v': '' });
  fs.truncateSync(path.join(folder, 'big.v'), MAX_FILE_BYTES + 1);
  const reading = (name) => () => readText(path.join(folder, name));
  expect(reading('lost.v')).toThrow('there is no such file');
  expect(reading('.')).toThrow('it is a folder');
  expect(reading('a.bit')).toThrow('it is not text');
  expect(reading('big.v')).toThrow('larger than 32 MB');
});

describe('writing', () => {
  function twoFiles() {
    const folder = folderWith({ 'a.v': 'a', 'b.v': 'b' });
    const [a, b] = ['a.v', 'b.v'].map((name) => path.join(folder, name));
    const write = (first = a) =>
      replaceTexts([
        { file: first, oldText: 'a', newText: 'A' },
        { file: b, oldText: 'b', newText: 'B' },
      ]);
    const state = () => fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), 'utf8'));
    return { folder, a, b, write, state };
  }

  test('keeps the mode, follows links and leaves nothing behind', () => {
    const { folder, a, b, write, state } = twoFiles();
    const link = path.join(folder, 'c.v');
    fs.chmodSync(a, 0o751);
    const { mode } = fs.statSync(a);
    fs.symlinkSync(a, link);
    fs.linkSync(b, path.join(folder, 'd.v'));
    write(link);
    expect(state()).toEqual(['A', 'B', 'A', 'B']);
    expect(fs.lstatSync(link).isSymbolicLink()).toBe(true);
    expect(fs.statSync(a).mode).toBe(mode);
  });

  test('changes nothing if one file has changed since it was read', () => {
    const { b, write, state } = twoFiles();
    fs.writeFileSync(b, 'newer');
    expect(write).toThrow('changed since it was read');
    expect(state()).toEqual(['a', 'newer']);
  });

  test('changes nothing if one file is read-only', () => {
    const { b, write, state } = twoFiles();
    fs.chmodSync(b, 0o444);
    expect(write).toThrow(/read-only|permission is denied/);
    expect(state()).toEqual(['a', 'b']);
  });

  test('puts the first file back if the second fails', () => {
    const { write, state } = twoFiles();
    const rename = vi.spyOn(fs, 'renameSync');
    rename.mockImplementationOnce((from, to) => fs.copyFileSync(from, to));
    rename.mockImplementationOnce(() => {
      throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    });
    expect(write).toThrow('the disk is full');
    rename.mockRestore();
    expect(state()).toEqual(['a', 'b']);
  });
});
