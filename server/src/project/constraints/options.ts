import { TclError } from '../tcl/syntax';

/** The arguments of one SDC command. */
export class Options {
  readonly positional: string[] = [];
  private readonly given: [name: string, value: string][] = [];

  /** `valued` and `flags` are names with spaces between them. As in the tools, the start of a name will do. */
  constructor(values: string[], valued: string, flags: string) {
    const takesValue = valued.split(' ');
    const known = [...takesValue, ...flags.split(' '), 'quiet', 'verbose', 'nowarn'];
    for (let index = 0; index < values.length; index++) {
      const written = /^-([a-z]\w*)$/i.exec(values[index])?.[1];
      if (written === undefined) {
        this.positional.push(values[index]);
        continue;
      }
      const name = known.includes(written) ? written : known.find((each) => each.startsWith(written));
      if (name === undefined) throw new TclError(`The option '-${written}' is not supported.`);
      if (takesValue.includes(name) && index + 1 === values.length) throw new TclError(`'-${name}' needs a value.`);
      this.given.push([name, takesValue.includes(name) ? values[++index] : '']);
    }
  }

  all(...names: string[]): string[] {
    return this.given.flatMap(([name, value]) => (names.includes(name) ? [value] : []));
  }

  get(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  has(...names: string[]): boolean {
    return this.all(...names).length > 0;
  }
}
