// New pipeline stages in the plainest form, for the retimer to spread: a chain of registers on every output,
//
//   always @(posedge clk)                always @(posedge clk)
//       if (ce) y <= a * b + c;    →         if (ce) y_s1 <= a * b + c;
//                                        always @(posedge clk)
//                                            if (ce) y <= y_s1;
//
// or on every input.
import { spelled, type ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { groupBy } from '../../support/collections';
import { contains, textOf } from '../../support/source';
import type { Assignment } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import type { FreshNames } from '../writing/freshNames';
import { Refused } from '../writing/refusals';
import { clockedBlocksIn, writesIn, type ClockedBlock } from '../writing/clockedBlocks';
import { conditionText, type Clock, type Control } from './controls';
import { Editor, nameOf, respelled, type Edit } from '../writing/editor';
import { hostsOf, type Host, type RegisterClass } from './hosts';
import { Variables, type Declared } from '../writing/variables';

export type Side = 'inputs' | 'outputs';

/** What the stages of one port hold before they have filled. A value is Verilog, or zero. */
export interface Start {
  reset?: string | 0;
  initial?: string | 0;
  /** For an output: it is zero at power-up and after a reset, so it has to stay zero while the stages fill. */
  isQuiet?: boolean;
}

export interface Staging {
  stages: number;
  side: Side;
  clock: Clock;
  /** Where the clock goes among the ports, if the module does not have it yet. */
  newPort?: 'first' | 'last';
  enable?: Control;
  reset?: Control & { async: boolean };
  startOf(port: string): Start;
  /** Whether an input has one bit. */
  isFlag(port: string): boolean;
  /** The ports of a module that this one uses. */
  portsOf(module: string): string[];
  names: FreshNames;
}

/** Keeps the retimer from taking the stages of a one-bit input for a synchroniser. */
export const RELEASE_MARK = '(* retime = "on" *) ';

interface Chain {
  port: Variable;
  source: string;
  registers: string[];
}

class Stager {
  readonly editor: Editor;
  private readonly variables: Variables;
  private readonly blocks: ClockedBlock[];
  private readonly chains: Chain[] = [];
  /** Items that go after the new blocks. */
  private readonly closing: string[] = [];

  constructor(
    private readonly text: ModuleText,
    private readonly staging: Staging,
  ) {
    this.editor = new Editor(text);
    this.variables = new Variables(text);
    this.blocks = clockedBlocksIn(text);
  }

  write(): void {
    const { side, clock, enable, reset, newPort } = this.staging;
    const ports = this.text.unit.ports.flatMap((port) => (port && this.variables.lookUp(port.name)) ?? []);
    const odd = ports.find(({ port }) => port?.direction !== 'input' && port?.direction !== 'output');
    if (odd) throw new Refused(`The port '${odd.name}' goes both ways, so it cannot be made late.`);
    const controls = [clock.port, enable?.port, reset?.port];
    for (const port of ports) {
      if (`${port.port?.direction}s` !== side || controls.includes(port.name)) continue;
      if (side === 'inputs') this.delayInput(port);
      else this.delayOutput(port);
    }
    if (newPort) this.addClock(newPort);
    const byReset = groupBy(this.chains, ({ port }) => this.staging.startOf(port.name).reset !== undefined);
    for (const [isReset, chains] of byReset) this.writeChains(chains, { enable, reset: isReset ? reset : undefined });
    this.editor.atEnd(this.closing);
  }

  /** Beside the author's registers of the same class, or else in a block of their own. */
  private writeChains(chains: Chain[], controls: RegisterClass): void {
    const { editor, variables } = this;
    const hosts = hostsOf(controls, this.blocks, variables);
    if (hosts.length === 0) return editor.atEnd(this.blockFor(chains, controls));
    const hostOf = ({ port, source }: Chain): Host | undefined => {
      const near = hosts.findLast(({ variable }) => variable === port || nameOf(variable) === source);
      // A source has to be declared before it is read.
      const isDeclared = ({ load }: Host): boolean =>
        (source.match(/[\w$]+/g) ?? []).every(
          (word) => (variables.lookUp(word)?.declarator.span.start ?? 0) < load.span.start,
        );
      return near ?? hosts.findLast(isDeclared);
    };
    for (const [host, own] of groupBy(chains, hostOf)) {
      if (!host) editor.atEnd(this.blockFor(own, controls));
      if (host?.reset) editor.follow(host.reset, this.resetsOf(own, host.reset));
      if (host) editor.follow(host.load, this.loadsOf(own, host.load));
    }
  }

  private assigning(
    chains: Chain[],
    beside: Assignment | undefined,
    valueOf: (chain: Chain, stage: number) => string,
  ): string[] {
    const pairs = chains.flatMap((chain) =>
      chain.registers.map((name, stage): [string, string] => [name, valueOf(chain, stage)]),
    );
    return this.editor.assignments(pairs, this.editor.delayedOperator(), beside);
  }

  private loadsOf(chains: Chain[], beside?: Assignment): string[] {
    return this.assigning(chains, beside, ({ source, registers }, stage) =>
      stage === 0 ? source : registers[stage - 1],
    );
  }

  private resetsOf(chains: Chain[], beside?: Assignment): string[] {
    return this.assigning(chains, beside, ({ port }) => this.spell(this.staging.startOf(port.name).reset ?? 0, port));
  }

  private namesAfter(name: string): string[] {
    return Array.from({ length: this.staging.stages }, (_, index) => this.staging.names.after(name, index + 1));
  }

  private delayInput(port: Variable): void {
    const registers = this.namesAfter(port.name);
    if (!this.renameUses(port, registers[registers.length - 1])) return;
    this.addChain({ port, source: nameOf(port), registers }, this.staging.isFlag(port.name) ? RELEASE_MARK : '');
  }

  private delayOutput(port: Variable): void {
    const { editor, variables, text } = this;
    const { names, stages } = this.staging;
    const writes = writesIn(text.unit, variables).filter(({ variable }) => variable === port);
    const isIn = ({ span }: Assignment, kind: string): boolean =>
      text.all('process').some((process) => contains(process.span, span) && process.keyword.startsWith(kind));

    if (writes.some(({ statement }) => this.blocks.some(({ body }) => contains(body.span, statement.span)))) {
      const [source, ...rest] = Array.from({ length: stages }, (_, index) => names.before(port.name, index + 1));
      this.renameUses(port, source);
      const value = port.declarator.value && respelled(port.declarator.value.span);
      return this.addChain({ port, source, registers: [...rest, nameOf(port)] }, '', [{ name: source, value }]);
    }

    const [only] = writes.length === 1 && port.mentions.length === 1 ? writes : [];
    const item = only?.statement.target.kind === 'name' ? text.parentOf(only.statement) : undefined;
    if (
      only &&
      item?.kind === 'continuous' &&
      text.unit.items.includes(item) &&
      !/[\r\n]/.test(textOf(only.statement.value.span))
    ) {
      const { value } = only.statement;
      if (variables.signalsIn(value).length === 0) return;
      const inner = withoutParentheses(value);
      const registers = this.namesAfter(inner.kind === 'name' ? inner.name : port.name);
      // Two outputs may show one signal.
      if (!this.chains.some((chain) => chain.registers[0] === registers[0])) {
        editor.replace(value.span, registers[registers.length - 1]);
        return this.addChain({ port, source: textOf(value.span), registers });
      }
    }

    const source = names.next(port.name);
    this.renameUses(port, source);
    const isProcedural = writes.some(({ statement }) => isIn(statement, 'always'));
    const isDeclaredApart = port.declaration !== port.port?.declaration;
    if (isDeclaredApart) editor.replace(port.declarator.span, source);
    else editor.declareBeside(port, [variables.declarationLike(port, isProcedural ? 'register' : 'wire', source)]);
    const registers = this.namesAfter(port.name);
    const { type } = port.declaration;
    const isVariable = !isDeclaredApart && (isProcedural || (type.kind === 'builtinType' && type.keyword === 'reg'));
    if (isVariable) registers[stages - 1] = nameOf(port);
    else this.closing.push(`assign ${nameOf(port)} = ${registers[stages - 1]};`);
    this.addChain({ port, source, registers });
  }

  /** Returns whether there were any. */
  private renameUses(port: Variable, name: string): boolean {
    const { text, editor } = this;
    const uses = port.mentions;
    for (const use of uses) editor.rename(use, name);
    const wildcards = text
      .all('instantiation')
      .filter(({ module }) => this.staging.portsOf(module.name).includes(port.name))
      .flatMap(({ instances }) => instances)
      .filter(({ wildcard, connections }) => wildcard && !connections.some((each) => each.name?.name === port.name))
      .flatMap(({ span }) =>
        text.tokens.filter(({ image, start }) => image === '.*' && start > span.start && start < span.end),
      );
    for (const { start } of wildcards) editor.insert(start, `.${nameOf(port)}(${name}), `);
    return uses.length + wildcards.length > 0;
  }

  private spell(value: string | 0, { declarator }: Variable): string {
    if (value !== 0) return value;
    return declarator.unpacked.length > 0
      ? "'{default: '0}"
      : this.variables.registerKeyword() === 'logic'
        ? "'0"
        : '0';
  }

  /** `before` are further registers to declare. */
  private addChain(chain: Chain, mark = '', before: Declared[] = []): void {
    const { port, registers } = chain;
    const { initial } = this.staging.startOf(port.name);
    const value = initial === undefined ? undefined : this.spell(initial, port);
    const fresh = registers.filter((name) => name !== nameOf(port));
    const lines = this.variables.registersLike(port, [...before, ...fresh.map((name) => ({ name, value }))]);
    this.editor.declareBeside(
      port,
      lines.map((line) => mark + line),
    );
    if (value !== undefined && fresh.length < registers.length && !port.declarator.value)
      this.closing.push(`initial ${nameOf(port)} = ${value};`);
    this.chains.push(chain);
  }

  private blockFor(chains: Chain[], { enable, reset }: RegisterClass): string[] {
    const { editor } = this;
    const { clock } = this.staging;
    const loads = this.loadsOf(chains);
    const enabled = enable && `if (${conditionText({ ...enable, port: spelled(enable.port) })})`;
    let body = enabled ? editor.compound(enabled, loads) : loads;
    if (reset) {
      const resets = this.resetsOf(chains);
      const first = editor.compound(`if (${conditionText({ ...reset, port: spelled(reset.port) })})`, resets);
      const [otherwise, ...rest] = editor.compound(enabled ? `else ${enabled}` : 'else', loads);
      body = loads.length === 1 ? [...first, otherwise, ...rest] : [...first.slice(0, -1), `end ${otherwise}`, ...rest];
    }
    const events = [
      `${clock.risingEdge ? 'posedge' : 'negedge'} ${spelled(clock.port)}`,
      ...(reset?.async ? [`${reset.activeHigh ? 'posedge' : 'negedge'} ${spelled(reset.port)}`] : []),
    ];
    const keyword =
      this.blocks.at(0)?.process.keyword ?? (this.variables.registerKeyword() === 'logic' ? 'always_ff' : 'always');
    return editor.compound(
      `${keyword} @(${events.join(' or ')})`,
      body,
      reset !== undefined || enable !== undefined || loads.length === 1,
    );
  }

  private addClock(where: 'first' | 'last'): void {
    const { text, editor } = this;
    const { unit } = text;
    const name = this.staging.clock.port;
    const declarations = [...unit.portDeclarations, ...unit.items].filter((item) => item.kind === 'declaration');
    const model = declarations.find(({ direction }) => direction === 'input');
    const ports = unit.portDeclarations.length > 0 ? unit.portDeclarations : unit.ports.flatMap((port) => port ?? []);
    const neighbour = ports.at(where === 'first' ? 0 : -1);
    if (!model || !neighbour) throw new Refused(`'${unit.name.name}' has no inputs to be late for.`);
    const written = textOf({ ...model.span, end: model.declarators[0].span.start });
    const keywords = /^input(\s+(wire|var|logic)\b)*/.exec(written)?.[0] ?? 'input';
    const isOnOwnLine = text.startsLine(model.span.start) && /^[^\t\r\n]*$/.test(written);
    const declaration = `${keywords} `.padEnd(isOnOwnLine ? written.length : 0) + name;
    const entry = unit.portDeclarations.length > 0 ? declaration : name;
    const { start, end } = neighbour.span;
    const gap = text.startsLine(start) ? text.lineEnding + text.indentAt(start) : ' ';
    if (where === 'first') editor.insert(start, `${entry},${gap}`);
    else {
      editor.insert(end, ',');
      editor.insert(
        gap !== ' ' && /^\s*\/\//.test(text.restOfLine(end)) ? text.file.lineEnd(end) : end,
        gap + entry,
        1,
      );
    }
    if (unit.portDeclarations.length === 0) editor.linesBefore(model.span, [`${declaration};`]);
  }
}

/** Throws `Refused` for a port that cannot be delayed. */
export function writeStages(text: ModuleText, staging: Staging): Edit[] {
  const stager = new Stager(text, staging);
  stager.write();
  return stager.editor.edits;
}
