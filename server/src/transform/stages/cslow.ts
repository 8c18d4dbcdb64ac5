// C-slow of one module's text. Each register becomes a chain, of which the old logic loads the first and reads the last:
//
//   always @(posedge clk)            always @(posedge clk) begin
//       if (en) n <= n + 1;    →         n_s1 <= n;
//                                        if (en) n_s1 <= n + 1;
//                                        n <= n_s1;
//                                    end
//
// So an enable or a synchronous reset acts on one stream only.
import { memoryNamesIn } from '../../elaborate/arrayUse';
import type { ModuleText } from '../../rewrite/text/moduleText';
import type { Variable } from '../../rewrite/text/scopes';
import { groupBy } from '../../support/collections';
import { contains, type Span } from '../../support/source';
import type { Assignment, Expression, Name } from '../../syntax/ast';
import { findAll, rootOf, targetsOf, withoutParentheses } from '../../syntax/walk';
import type { FreshNames } from '../writing/freshNames';
import { onLine, Refused } from '../writing/refusals';
import {
  alwaysAssigns,
  clockedBlocksIn,
  eventText,
  mayCarryOver,
  writesIn,
  type ClockedBlock,
  type Write,
} from '../writing/clockedBlocks';
import { Editor, nameOf, respelled, type Edit } from '../writing/editor';
import { Copier, type Copy, type Part } from './parts';
import { StreamMemory } from './streamMemories';
import { Variables, type Declared } from '../writing/variables';

export interface Slowing {
  factor: number;
  names: FreshNames;
  /** Whether the circuit shows that a variable which `=` assigns is no register. */
  isTemporary(name: string): boolean;
  /** Whether a memory is written at an address with more values than it has words. */
  mayOverflow(name: string): boolean;
}

class Slower {
  readonly editor: Editor;
  private readonly variables: Variables;
  private readonly copier: Copier;
  private readonly blocks: Map<ClockedBlock, Write[]>;
  private readonly registers = new Set<Variable>();
  private readonly memories = new Map<Variable, { parts: StreamMemory; block: ClockedBlock }>();
  private readonly renamed = new Set<Name>();
  /** Assignments that give a start value, which every stream needs. */
  private readonly starts = new Set<Assignment>();

  constructor(
    private readonly text: ModuleText,
    private readonly slowing: Slowing,
  ) {
    this.editor = new Editor(text);
    this.variables = new Variables(text);
    this.copier = new Copier(this.variables, this.editor, slowing.names);
    this.blocks = new Map(clockedBlocksIn(text).map((block) => [block, this.stateWrittenIn(block)]));
  }

  write(): void {
    for (const process of this.text.all('process'))
      if (process.keyword === 'initial')
        for (const { statement } of writesIn(process, this.variables)) this.starts.add(statement);
    for (const [block, writes] of this.blocks) this.slowBlock(block, writes);
    for (const statement of this.starts) this.startEveryStream(statement);
    for (const [, registers] of groupBy(this.registers, ({ declaration }) => declaration))
      this.declareStages(registers);
    for (const [memory, { parts }] of this.memories) this.splitMemory(memory, parts);
    this.addStreamCounter();
    this.copier.finish();
  }

  private stateWrittenIn(block: ClockedBlock): Write[] {
    const all = groupBy(writesIn(block.body, this.variables), ({ variable }) => variable);
    return [...all].flatMap(([variable, writes]) => {
      const isDeferred = writes.some(({ statement }) => statement.operator === '<=');
      if (!isDeferred && (this.slowing.isTemporary(variable.name) || !mayCarryOver(variable, this.variables)))
        return [];
      if (variable.declarator.unpacked.length > 0 && memoryNamesIn(this.text.unit).has(variable.name)) {
        this.memories.set(variable, { parts: new StreamMemory(variable, this.variables, this.slowing.factor), block });
        return [];
      }
      this.registers.add(variable);
      return writes;
    });
  }

  /** From the one that the logic loads to the one that it reads. */
  private stagesOf(variable: Variable): string[] {
    const { factor, names } = this.slowing;
    return [
      ...Array.from({ length: factor - 1 }, (_, index) => names.before(variable.name, index + 1)),
      nameOf(variable),
    ];
  }

  private rename(use: Name, text: string): void {
    if (!this.renamed.has(use)) this.editor.rename(use, text);
    this.renamed.add(use);
  }

  private slowBlock(block: ClockedBlock, writes: Write[]): void {
    const { editor } = this;
    const isReset = (span: Span): boolean => block.resets.some((reset) => contains(reset.span, span));
    const operator = editor.delayedOperator(block.process.span);
    const [first, last]: Copy[][] = [[], []];
    for (const [variable, own] of groupBy(writes, (write) => write.variable)) {
      const stages = this.stagesOf(variable);
      const loads = own.filter(({ statement }) => !isReset(statement.span));
      for (const { statement } of own) if (isReset(statement.span)) this.starts.add(statement);
      if (loads.length === 0) continue;
      if (loads.length === own.length && this.slowRamRead(block, loads, first, last)) continue;
      const isBlocking = loads.some(({ statement }) => statement.operator !== '<=');
      // What `=` has assigned is read back within the cycle.
      const uses = isBlocking
        ? variable.mentions.filter(({ span }) => contains(block.body.span, span) && !isReset(span))
        : [];
      for (const use of [...uses, ...loads.map(({ target }) => rootOf(target))])
        if (use.kind === 'name') this.rename(use, stages[0]);

      for (const part of this.partsOf(variable, block, loads)) {
        const shifts = stages.slice(1).map((stage, index): Copy => [part, stage, operator, stages[index]]);
        (isBlocking ? first : last).push(...shifts);
        const isLoaded = (target: Expression): boolean => this.variables.of(target) === variable && part.is(target);
        if (isBlocking) first.push([part, stages[0], '=', nameOf(variable)]);
        else if (!alwaysAssigns(block.ticking, isLoaded)) first.push([part, stages[0], operator, nameOf(variable)]);
      }
    }
    if (!block.ticking) return;
    editor.prepend(block.ticking, this.copier.copies(first, block));
    editor.append(block.ticking, this.copier.copies(last, block));
  }

  /**
   * `if (en) q <= mem[a];` is a RAM's read register only while nothing stands between the two. So the word gets a
   * register of its own, and the choice between it and the stream's old value comes a cycle later.
   */
  private slowRamRead(block: ClockedBlock, [load, ...others]: Write[], first: Copy[], last: Copy[]): boolean {
    const { editor, variables, slowing } = this;
    const { statement, target, variable } = load;
    const word = withoutParentheses(statement.value);
    const memory = word.kind === 'index' && word.base.kind === 'name' ? variables.of(word) : undefined;
    const isPlain = statement.operator === '<=' && statement.target === target && others.length === 0;
    if (!memory || !this.memories.has(memory) || !isPlain || target.kind !== 'name' || block.resets.length > 0)
      return false;
    if (alwaysAssigns(block.ticking, (each) => each === target)) return false;

    const [read, isRead] = ['word', 'loaded'].map((role) => slowing.names.get(`${variable.name}_${role}`));
    const operator = editor.delayedOperator(block.process.span);
    const [held, ...stages] = this.stagesOf(variable);
    const whole = this.copier.whole(variable);
    this.rename(target, read);
    editor.follow(statement, [`${isRead} ${operator} 1'b1;`]);
    editor.declareBeside(variable, [
      ...variables.registersLike(variable, [{ name: read }]),
      `${variables.registerKeyword()} ${isRead} = 1'b0;`,
    ]);
    first.push([whole, held, operator, nameOf(variable)], [whole, isRead, operator, "1'b0"]);
    const sources = [`${isRead} ? ${read} : ${held}`, ...stages];
    last.push(...stages.map((stage, index): Copy => [whole, stage, operator, sources[index]]));
    return true;
  }

  /** The pieces of a register that are this block's to shift. */
  private partsOf(variable: Variable, block: ClockedBlock, loads: Write[]): Part[] {
    const { text } = this;
    const isShared = [...this.blocks].some(
      ([other, writes]) => other !== block && writes.some((write) => write.variable === variable),
    );
    const isRepeated = text
      .ancestorsOf(block.process)
      .some(({ kind, span }) => kind === 'generateFor' && !contains(span, variable.declarator.span));
    const isAlsoWired = text
      .all('continuous')
      .some((item) => writesIn(item, this.variables).some((write) => write.variable === variable));
    if (variable.scope.kind === 'block' && block.ticking && !contains(variable.scope.span, block.ticking.span))
      throw new Refused(
        `The register '${variable.name}' is declared inside a branch, ${onLine(variable.declarator.span)}.`,
      );
    return isShared || isRepeated || isAlsoWired ? this.copier.partsWritten(loads) : [this.copier.whole(variable)];
  }

  private startEveryStream(statement: Assignment): void {
    const { variables, slowing } = this;
    const uses = findAll(statement, 'name');
    const written = targetsOf(statement.target).map((target) => variables.of(target));
    if (!written.some((each) => each && (this.registers.has(each) || this.memories.has(each)))) return;
    const copyFor = (stream: number): string =>
      respelled(
        statement.span,
        uses.flatMap((use) => {
          const variable = variables.of(use);
          const memory = variable && this.memories.get(variable);
          if (memory) return memory.parts.selecting(use, stream);
          return variable && this.registers.has(variable)
            ? [{ span: use.span, text: this.stagesOf(variable)[stream - 1] }]
            : [];
        }),
      );
    const copies = Array.from({ length: slowing.factor - 1 }, (_, index) => copyFor(index + 1));
    this.editor.follow(statement, copies);
  }

  private declareStages(registers: Variable[]): void {
    const { editor, variables } = this;
    const [{ declaration }] = registers;
    const valueOf = ({ declarator, port }: Variable): string | undefined => {
      const value = declarator.value ?? port?.declarator.value;
      return value && respelled(value.span);
    };
    const declaredFor = (variable: Variable): Declared[] =>
      this.stagesOf(variable)
        .slice(0, -1)
        .map((name) => ({ name, value: valueOf(variable) }));
    const together = registers.every(({ declarator }) => declarator.unpacked.length === 0)
      ? variables.registersLike(registers[0], registers.flatMap(declaredFor))
      : [];
    const lines =
      together.length === 1
        ? together
        : registers.flatMap((variable) => variables.registersLike(variable, declaredFor(variable)));
    // A type with no name can only be shared within its declaration.
    if (declaration.type.kind === 'enumType' || declaration.type.kind === 'structType')
      for (const variable of registers)
        for (const stage of this.stagesOf(variable).slice(0, -1))
          editor.insert(
            variable.declarator.whole.end,
            `, ${respelled(variable.declarator.whole, [{ span: variable.declarator.span, text: stage }])}`,
          );
    else editor.declareBeside(registers[0], lines);
  }

  private splitMemory(memory: Variable, parts: StreamMemory): void {
    const { editor, text, slowing } = this;
    parts.grow(editor);
    const writes = [...this.blocks.keys()].flatMap(({ body }) => writesIn(body, this.variables));
    if (slowing.mayOverflow(memory.name))
      parts.guardWrites(
        editor,
        writes.filter(({ variable }) => variable === memory),
      );
    for (const use of memory.mentions) {
      const isStart = text.ancestorsOf(use).some((each) => each.kind === 'assignment' && this.starts.has(each));
      for (const each of parts.selecting(use, isStart ? 0 : slowing.names.get('stream')))
        editor.replace(each.span, each.text);
    }
  }

  private addStreamCounter(): void {
    const block = [...this.memories.values()].at(0)?.block;
    if (!block) return;
    const { editor, slowing } = this;
    const stream = slowing.names.get('stream');
    const bits = Math.ceil(Math.log2(slowing.factor));
    const number = (value: number): string => `${bits}'${bits === 1 ? 'b' : 'd'}${value}`;
    const wraps = slowing.factor === 2 ** bits;
    const next = `${wraps ? '' : `${stream} == ${number(slowing.factor - 1)} ? ${number(0)} : `}${stream} + ${number(1)}`;
    const range = bits === 1 ? '' : `[${bits - 1}:0] `;
    editor.atStart([`${this.variables.registerKeyword()} ${range}${stream} = ${number(0)};`]);
    editor.atEnd([
      '// Each stream has its own part of every memory.',
      ...editor.compound(`${block.process.keyword} @(${eventText(block.clock)})`, [
        `${stream} ${editor.delayedOperator()} ${bits === 1 ? `~${stream}` : next};`,
      ]),
    ]);
  }
}

/** Throws `Refused` for a register that has no spelling as a chain. */
export function writeSlowed(text: ModuleText, slowing: Slowing): Edit[] {
  const slower = new Slower(text, slowing);
  slower.write();
  return slower.editor.edits;
}
