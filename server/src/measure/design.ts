import fs from 'node:fs/promises';
import path from 'node:path';
import { MeasureError, type Bench } from './tools';

export interface SourceText {
  /** Absolute. */
  path: string;
  text: string;
}

export interface Design {
  /** Compiled in this order. */
  sources: readonly SourceText[];
  /** Headers and memory contents. A header that is not among them is read from the disk. */
  companions?: readonly SourceText[];
  top: string;
  /** Of the top module: numbers and strings, as Verilog writes them. */
  parameters?: Readonly<Record<string, string>>;
  defines?: Readonly<Record<string, string>>;
  includeDirs?: readonly string[];
}

const IDENTIFIER = /^[A-Za-z_][\w$]*$/;
const LITERAL = /^(\d[\d_]*|\d*'s?[bodh][\da-fxz_]+|"[^"\\\s;]*")$/i;
const COPIES = 'sources';

/** Yosys takes names as words of a script, where anything but a plain one could be read as a command. */
function plainName(name: string): string {
  if (!IDENTIFIER.test(name)) throw new MeasureError(`The name '${name}' cannot be passed to Yosys.`);
  return name;
}

function literalOf(name: string, written: string): string {
  const value = written.trim();
  const [, width = '32', magnitude] = /^-(?:(\d+)'sd)?(\d+)$/.exec(value) ?? [];
  if (magnitude) return `${width}'sh${BigInt.asUintN(Number(width), -BigInt(magnitude)).toString(16)}`;
  if (LITERAL.test(value)) return value;
  throw new MeasureError(`Yosys takes only a whole number or a one-word string for ${name}, not ${value}.`);
}

function commonFolder(files: string[]): string {
  let folder = path.dirname(files[0]);
  const holdsAll = (): boolean => files.every((file) => file.startsWith(path.join(folder, path.sep)));
  while (!holdsAll() && folder !== path.dirname(folder)) folder = path.dirname(folder);
  if (!holdsAll()) throw new MeasureError('The files of a design must be on one drive to be measured.');
  return folder;
}

/** A design's texts, copied to a bench so that they stand to each other as the originals do. */
export class DesignCopy {
  private readonly texts: SourceText[];
  private readonly root: string;
  /** Links to the folders that are searched for headers, since Yosys takes no such path with a space in it. */
  private readonly links = new Map<string, string>();

  constructor(private readonly design: Design) {
    if (design.sources.length === 0) throw new MeasureError('There is no file to measure.');
    this.texts = [...design.sources, ...(design.companions ?? [])];
    this.root = commonFolder(this.texts.map((each) => each.path));
    const folders = new Set([...(design.includeDirs ?? []), ...this.texts.map((each) => path.dirname(each.path))]);
    for (const folder of folders) this.links.set(`headers${this.links.size}`, folder);
  }

  private copyOf(file: string): string {
    return path.posix.join(COPIES, ...path.relative(this.root, file).split(path.sep));
  }

  /** The user's file behind a path that Yosys gives; undefined for the tools' own. */
  originalOf(copy: string): string | undefined {
    const [first, ...rest] = copy.split('/');
    const folder = first === COPIES ? this.root : this.links.get(first.replace(/^copied_/, ''));
    return folder === undefined ? undefined : path.join(folder, ...rest);
  }

  /** A tool's message, with the user's paths in it. */
  reworded(message: string): string {
    return message.replaceAll(`${COPIES}/`, () => path.join(this.root, path.sep));
  }

  /** Writes the texts, and gives the Yosys commands that read them. */
  async layOut(bench: Bench): Promise<string[]> {
    const { sources, top, parameters = {}, defines = {} } = this.design;
    const macros = Object.entries(defines).map(([name, text]) => `\`define ${plainName(name)} ${text}\n`);
    await bench.write('defines.v', macros.join(''));
    for (const { path: file, text } of this.texts) {
      await bench.write(this.copyOf(file), text);
      // Yosys looks for memory contents beside the source, and in the folder that it runs in.
      if (/\.(hex|mem|bin|dat|txt|list|mif)$/i.test(file)) await bench.write(path.basename(file), text);
    }
    const searched: string[] = [];
    for (const [link, folder] of this.links) {
      const copied = path.join(bench.folder, this.copyOf(folder));
      if (copied.startsWith(path.join(bench.folder, COPIES))) {
        await fs.symlink(copied, path.join(bench.folder, `copied_${link}`), 'junction');
        searched.push(`-Icopied_${link}`);
      }
      await fs.symlink(folder, path.join(bench.folder, link), 'junction');
      searched.push(`-I${link}`);
    }
    const reads = sources.map(({ path: file }) => {
      const copy = this.copyOf(file);
      if (/["\r\n]/.test(copy)) throw new MeasureError(`Yosys cannot read a file with the name ${file}.`);
      return `read_verilog -defer ${/\.svh?$/i.test(file) ? '-sv ' : ''}${searched.join(' ')} "${copy}"`;
    });
    const overrides = Object.entries(parameters).map(
      ([name, value]) => ` -chparam ${plainName(name)} ${literalOf(name, value)}`,
    );
    return ['read_verilog defines.v', ...reads, `hierarchy -check -top ${plainName(top)}${overrides.join('')}`];
  }
}
