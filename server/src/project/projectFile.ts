import { parse, type MemberNode, type Node, type ValueNode } from '@humanwhocodes/momoa';
import path from 'node:path';
import schema from '../../../schemas/hdl-retime.schema.json';
import type { SourceFile, Span } from '../support/source';
import { listed } from '../support/wording';
import { PROJECT_FILE_NAME } from './fileKinds';
import { BOUNDARIES, type Boundary, type Periods, type Settings } from './options';
import { overlaid, resolved, resolvedTarget, sortedByKind, type Reading } from './settings';

export const FORMAT_VERSION = 1;

/** The nearest in `folder` or above it. */
export function findProjectFile(folder: string, exists: (file: string) => boolean): string | undefined {
  const file = path.join(folder, PROJECT_FILE_NAME);
  if (exists(file)) return file;
  return path.dirname(folder) === folder ? undefined : findProjectFile(path.dirname(folder), exists);
}

const nameOf = ({ name }: MemberNode): string => (name.type === 'String' ? name.value : name.name);

class ProjectReader {
  private readonly folder: string;

  constructor(
    private readonly file: SourceFile,
    private readonly reading: Reading,
  ) {
    this.folder = path.dirname(file.path);
  }

  read(): Settings {
    const body = this.parsed();
    if (!body) return {};
    if (body.type !== 'Object')
      return this.fault(body, 'A project file holds one object, such as { "version": 1 }.') ?? {};
    const given = new Map(body.members.map((member) => [nameOf(member), member.value]));
    if (!this.isReadable(given.get('version'))) return {};
    for (const member of body.members) this.checkName(member, body.members);
    const field = <T>(name: keyof typeof schema.properties, read: (node: ValueNode) => T): T | undefined => {
      const node = given.get(name);
      return node && read(node);
    };
    this.reading.variables = { ...field('variables', (node) => this.texts(node)), ...this.reading.variables };
    const target = field('target', (node) => this.text(node));
    return overlaid(sortedByKind(field('files', (node) => this.files(node)) ?? []), {
      top: field('top', (node) => this.text(node)),
      fileLists: field('fileLists', (node) => this.files(node)),
      constraintFiles: field('constraints', (node) => this.files(node)),
      libraryFiles: field('libraryFiles', (node) => this.files(node)),
      libraryDirs: field('libraryDirs', (node) => this.folders(node)),
      includeDirs: field('includeDirs', (node) => this.folders(node)),
      libraryExtensions: field('libraryExtensions', (node) =>
        this.items(node).flatMap((item) => this.text(item) ?? []),
      ),
      defines: field('defines', (node) => this.texts(node)),
      parameters: field('parameters', (node) => this.texts(node)),
      target: target && resolvedTarget(this.folder, target),
      periods: field('period', (node) => this.periods(node)),
      boundary: field('boundary', (node) => this.boundary(node)),
    });
  }

  private parsed(): ValueNode | undefined {
    const { file } = this;
    try {
      return parse(file.text, { mode: 'jsonc', allowTrailingCommas: true }).body;
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      const start = Math.max(0, Math.min('offset' in error ? Number(error.offset) : 0, file.text.length));
      const cause = file.text.trim() === '' ? 'The file is empty.' : error.message.replace(/ \(\d+:\d+\)$/, '');
      return this.reading.fault({ file, start, end: start, origin: 'typed' }, `This is not valid JSON. ${cause}`);
    }
  }

  /** A file with no version is in the first format. */
  private isReadable(version: ValueNode | undefined): boolean {
    if (!version || (version.type === 'Number' && version.value === FORMAT_VERSION)) return true;
    this.fault(
      version,
      version.type === 'Number' && version.value > FORMAT_VERSION
        ? `This project file is in format ${version.value}, and this HDL Retime reads format ${FORMAT_VERSION}. Update HDL Retime.`
        : `"version" must be the number ${FORMAT_VERSION}.`,
    );
    return false;
  }

  private checkName(member: MemberNode, members: MemberNode[]): void {
    const name = nameOf(member);
    const known = Object.keys(schema.properties);
    if (members.find((each) => nameOf(each) === name) !== member) this.fault(member.name, `"${name}" is set twice.`);
    if (known.includes(name)) return;
    const alike = known.filter((each) => each.slice(0, 3) === name.slice(0, 3).toLowerCase());
    const quoted = (alike.length > 0 ? alike : known.slice(1)).map((each) => `"${each}"`);
    const hint = alike.length > 0 ? `Did you mean ${quoted.join(' or ')}?` : `There are ${listed(quoted, Infinity)}.`;
    this.fault(member.name, `There is no setting "${name}". ${hint}`);
  }

  private spanOf({ loc }: Node): Span {
    return { file: this.file, start: loc.start.offset, end: loc.end.offset, origin: 'typed' };
  }

  private fault(node: Node, message: string): undefined {
    return this.reading.fault(this.spanOf(node), message);
  }

  private text(node: ValueNode): string | undefined {
    return node.type === 'String' && node.value !== '' ? node.value : this.fault(node, 'Expected a name in quotes.');
  }

  private items(node: ValueNode): ValueNode[] {
    if (node.type === 'Array') return node.elements.map(({ value }) => value);
    return this.fault(node, 'Expected a list, such as ["a", "b"].') ?? [];
  }

  /** Values by name, as Verilog text. */
  private texts(node: ValueNode): Record<string, string> {
    if (node.type !== 'Object') return this.fault(node, 'Expected names with values, such as { "WIDTH": 8 }.') ?? {};
    const entries = node.members.flatMap((member) => {
      const { value } = member;
      // A number's own digits, since a double cannot hold every one.
      if (value.type === 'Number')
        return [[nameOf(member), this.file.text.slice(value.loc.start.offset, value.loc.end.offset)]];
      if (value.type === 'String') return [[nameOf(member), value.value]];
      return this.fault(value, 'Expected a number, or text in quotes.') ?? [];
    });
    return Object.fromEntries(entries) as Record<string, string>;
  }

  private writtenPath(node: ValueNode): string | undefined {
    const text = this.text(node);
    return text && this.reading.expand(text, this.spanOf(node));
  }

  private folders(node: ValueNode): string[] {
    return this.items(node).flatMap((item) => {
      const written = this.writtenPath(item);
      if (written === undefined) return [];
      const folder = resolved(this.folder, written);
      return this.reading.exists(folder) ? folder : (this.fault(item, `Cannot find the folder '${written}'.`) ?? []);
    });
  }

  private files(node: ValueNode): string[] {
    return this.items(node).flatMap((item) => {
      const written = this.writtenPath(item);
      return written === undefined ? [] : this.reading.filesAt(written, [this.folder], this.spanOf(item));
    });
  }

  private period(node: ValueNode): number | undefined {
    const isPeriod = node.type === 'Number' && node.value > 0 && Number.isFinite(node.value);
    return isPeriod ? node.value : this.fault(node, 'Expected a period in ns above zero, such as 10.');
  }

  private periods(node: ValueNode): Periods {
    if (node.type !== 'Object') return { any: this.period(node), byClock: {} };
    const entries = node.members.flatMap((member) => {
      const period = this.period(member.value);
      return period === undefined ? [] : [[nameOf(member), period] as const];
    });
    return { byClock: Object.fromEntries(entries) };
  }

  private boundary(node: ValueNode): Boundary | undefined {
    const boundary = BOUNDARIES.find((each) => node.type === 'String' && node.value === each);
    return boundary ?? this.fault(node, `Expected one of ${BOUNDARIES.map((each) => `"${each}"`).join(', ')}.`);
  }
}

/** Comments and trailing commas are allowed. What is faulty is left out, and the rest still counts. */
export const readProjectFile = (file: SourceFile, reading: Reading): Settings =>
  new ProjectReader(file, reading).read();
