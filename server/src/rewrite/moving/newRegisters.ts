import { registerOf } from '../../circuit/circuit';
import { typeOf } from '../../elaborate/expressions/sizing';
import { append, entryOf, groupBy } from '../../support/collections';
import { contains, textOf, type Span } from '../../support/source';
import type { Assignment, Expression, Item } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import type { DeclarationEdits, NewItem } from '../text/declarationEdits';
import { spellDeclarations } from '../text/declarationText';
import type { EditableModule } from '../reading/editableModule';
import { linesOf, processLike } from '../text/excerpts';
import type { Home } from '../text/moduleText';
import { asNumber, minus } from '../reading/polynomial';
import type { StageNames } from './stageNames';
import { obstacleAt, type Stage, type Stages } from './stages';
import { assignmentLike, type StatementEdits } from '../text/statementEdits';
import type { ValueTexts } from '../values/valueTexts';
import { isReset, itemOf, type ItemForm, type StatementForm, type WrittenRegister } from '../reading/writtenRegisters';

/** A new register, as text. */
interface Spelling {
  stage: Stage;
  name: string;
  load: string;
  resets: (string | undefined)[];
  initial: string | undefined;
}

export interface Tools {
  module: EditableModule;
  stages: Stages;
  names: StageNames;
  values: ValueTexts;
  statements: StatementEdits;
  declarations: DeclarationEdits;
  /** The old registers whose lines go. */
  leaving: ReadonlySet<WrittenRegister>;
}

/** Writes each new register beside an old one of its class: best, in the place of one that goes. */
export class NewRegisters {
  private readonly byFamily: Map<number, WrittenRegister[]>;
  private readonly homes = new Map<Stage, Home>();
  /** Processes that have to be made, by the item that they follow or precede. */
  private readonly processes = new Map<
    string,
    { beside: Item; side: 'before' | 'after'; lines: Map<Assignment, string[]> }
  >();

  constructor(private readonly tools: Tools) {
    const { module, names } = tools;
    const inOrder = [...module.registers.values()].sort((a, b) => a.value.span.start - b.value.span.start);
    this.byFamily = groupBy(inOrder, ({ node }) => names.familyOf(node));
  }

  /** Returns its declaration, which can be placed only once all its uses are known. */
  add(stage: Stage, load: string): NewItem {
    const { module, names, values, declarations, leaving } = this.tools;
    const { pattern } = stage;
    const resets = pattern.resets.map((_, index) =>
      isReset(pattern.node, index) ? values.of(stage, index) : undefined,
    );
    const spelling = { stage, name: names.of(stage), load, resets, initial: values.initial(stage) };
    const home = this.homeOf(stage);
    const family = this.byFamily.get(names.familyOf(pattern.node)) ?? [];
    const isNear = (each: WrittenRegister): boolean => leaving.has(each) && itemOf(each) === itemOf(pattern);
    const suits = (each: WrittenRegister): boolean =>
      module.text.homeAt(each.value.span.start) === home &&
      declarations.isVisibleAt([load, ...resets].join(' '), each.value.span.start) &&
      (each.form.kind === 'statements' || this.fitsItem(each, each.form, spelling));
    // One that takes nobody's place goes after its neighbours, so as not to break up their list.
    const neighbours =
      stage.origin === 'forward' || !pattern.signal.direction
        ? family.filter((each) => !each.signal.direction && this.listOf(each) === this.listOf(pattern)).reverse()
        : [];
    const model = family.find((each) => isNear(each) && suits(each)) ?? [...neighbours, pattern, ...family].find(suits);

    const { form, declaration } = model ?? pattern;
    if (form.kind === 'item') this.addItem(model ?? pattern, form, spelling, home);
    else if (model) this.addStatements(model, form, spelling);
    else this.addProcess(form, spelling, home);
    const isNet = form.kind === 'item' && form.drivesNet;
    const isInitialised = isNet || (model && form.kind === 'statements' && form.initialWrite);
    return {
      kind: isNet ? 'net' : 'register',
      name: spelling.name,
      refuse: (reason) => obstacleAt(stage, reason),
      near: declaration,
      home,
      type: names.rootOf(stage).type,
      value: isInitialised ? undefined : spelling.initial,
    };
  }

  finish(): void {
    const { module, declarations } = this.tools;
    for (const { beside, side, lines } of this.processes.values()) {
      const process = processLike(lines, module.text) ?? [];
      declarations.insert(beside, side, side === 'after' ? ['', ...process] : [...process, '']);
    }
  }

  private listOf({ form }: WrittenRegister): object | undefined {
    return form.kind === 'item' ? form.item : this.tools.module.text.parentOf(form.load.statement);
  }

  /** The block of what it delays, unless its enable or reset is a deeper block's own. */
  private homeOf(stage: Stage): Home {
    const { module, stages, names, declarations } = this.tools;
    const { text } = module;
    if (stage.origin === 'old') return text.homeAt(stage.pattern.declarator.span.start);
    return entryOf(this.homes, stage, () => {
      const before = stages.kept.get(stage);
      const root = names.rootOf(stage);
      const span = root.kind === 'load' ? root.register.value.span : stage.source.site.span;
      const own = before ? this.homeOf(before) : text.homeAt(span.start);
      const patterns = text.homeAt(stage.pattern.value.span.start);
      if (contains(patterns.span, own.span)) return own;
      const controls = stage.pattern.node.inputs.slice(1).map(({ site }) => textOf(site.span));
      const isShared =
        stage.pattern.form.kind === 'statements' && declarations.isVisibleAt(controls.join(' '), own.span.end - 1);
      return isShared ? own : patterns;
    });
  }

  private addStatements(
    model: WrittenRegister,
    form: StatementForm,
    { stage, name, load, resets, initial }: Spelling,
  ): void {
    const { statements, leaving } = this.tools;
    const side = stage.origin === 'backward' && model.signal.direction && !leaving.has(model) ? 'before' : 'after';
    statements.add(form.load, side, name, load);
    // One statement may serve as the reset for two guards.
    const byStatement = new Map(form.resets.map((write, index) => [write?.target, [write, resets[index]] as const]));
    for (const [write, value] of byStatement.values()) if (write && value) statements.add(write, side, name, value);
    if (initial !== undefined && form.initialWrite) statements.add(form.initialWrite, side, name, initial);
  }

  /** The first place in `home`, from `near` on, at which all that `code` names is declared. */
  private spotFor(code: string, near: Item, home: Home, stage: Stage): { beside: Item; side: 'before' | 'after' } {
    const { module, declarations } = this.tools;
    const around = contains(home.span, near.span) ? module.text.itemAt(near.span.start, home) : home.items.at(-1);
    const isAbove = around !== near && contains(home.span, near.span);
    if (around && isAbove && declarations.hasRoomBeside(around) && declarations.isVisibleAt(code, around.span.start))
      return { beside: around, side: 'before' };
    const beside = home.items.find(
      (item) =>
        around &&
        item.span.end >= around.span.end &&
        declarations.hasRoomBeside(item) &&
        declarations.isVisibleAt(code, item.span.end),
    );
    if (!beside) throw obstacleAt(stage, 'there is no place for it after the declarations that it needs');
    return { beside, side: 'after' };
  }

  private addProcess(form: StatementForm, { stage, name, load, resets }: Spelling, home: Home): void {
    const { module, names } = this.tools;
    const writes = [form.load, ...form.resets].flatMap((write, index) => {
      const value = [load, ...resets][index];
      return write && value ? [[write.statement, assignmentLike(write.statement, name, value)] as const] : [];
    });
    const alone = processLike(new Map(writes.map(([statement, line]) => [statement, [line]])), module.text);
    if (!alone) throw obstacleAt(stage, 'its process cannot be copied');
    const spot = this.spotFor(alone.join(' '), form.process, home, stage);
    const key = `${spot.beside.span.start} ${spot.side} ${names.familyOf(stage.pattern.node)} ${form.load.statement.span.start}`;
    const { lines } = entryOf(this.processes, key, () => ({ ...spot, lines: new Map<Assignment, string[]>() }));
    for (const [statement, line] of new Map(writes)) append(lines, statement, line);
  }

  /** A macro or a module may fix the width or the values, and then serves only for registers that have those. */
  private fitsItem(model: WrittenRegister, form: ItemForm, { stage }: Spelling): boolean {
    const { values, names } = this.tools;
    const { type } = names.rootOf(stage);
    const { guards, initial = 0n } = registerOf(model.node);
    const isAsWide = type.bits === model.type.bits && asNumber(type.width) === asNumber(model.type.width);
    const has = (slot: Expression | undefined, occasion: 'initial' | number, value: bigint): boolean =>
      slot !== undefined || (values.valueOf(stage, occasion) === value && (value === 0n || isAsWide));
    const startsAsX = form.drivesNet && registerOf(model.node).initial === undefined;
    return (
      !(startsAsX && values.initial(stage) !== undefined) &&
      (!form.drivesNet || ((form.width !== undefined || isAsWide) && has(model.initial, 'initial', initial))) &&
      guards.every(({ value }, index) => value === undefined || has(model.resets[index], index, value))
    );
  }

  /** Tools differ in whether a port's width reaches the expression at it, so that must not matter. */
  private isSelfSized(stage: Stage): boolean {
    const { module, names, stages } = this.tools;
    const root = names.rootOf(stage);
    if (stages.kept.get(stage) || root.kind === 'net') return true;
    const { context, bindings } = module.elaboration;
    const binding = bindings.expressions.get(root.node);
    const { syntax, scope } =
      root.kind === 'load' ? { syntax: root.register.value, scope: root.register.signal.scope } : (binding ?? {});
    // Yosys 0.23 fails on `$signed(a)` at a port.
    if (syntax && withoutParentheses(syntax).kind === 'systemCall') return false;
    const own = syntax && scope && module.widths.of(typeOf(syntax, { ...context, scope }).formula);
    return own !== undefined && asNumber(module.widths.expanded(minus(own, root.type.width))) === 0;
  }

  private addItem(model: WrittenRegister, form: ItemForm, spelling: Spelling, home: Home): void {
    const { module, names, values, declarations } = this.tools;
    const { stage, name, resets } = spelling;
    const wire = form.drivesNet && !this.isSelfSized(stage) ? names.names.next(name) : undefined;
    const load = wire ?? spelling.load;
    if (!this.fitsItem(model, form, spelling))
      throw obstacleAt(stage, `'${model.declarator.name}' is made in a way that fixes its width or its values`);
    const label = form.label && names.names.instance(textOf(form.label), model.declarator.name, name);
    const slots: [Span | undefined, string | undefined][] = [
      [form.target, name],
      [model.value.span, load],
      [form.width, module.widths.spell(names.rootOf(stage).type.width)],
      [form.label, label],
      [
        form.drivesNet ? model.initial?.span : undefined,
        form.drivesNet && model.initial ? values.of(stage, 'initial') : undefined,
      ],
      ...model.resets.map((slot, index): [Span | undefined, string | undefined] => [slot?.span, resets[index]]),
    ];
    const edits = new Map(
      slots.flatMap(([span, text]) => (span && text ? [[span.start, { ...span, text }] as const] : [])),
    );
    const { type } = names.rootOf(stage);
    const lines = [
      ...spellDeclarations(
        wire ? [{ kind: 'wire', name: wire, near: model.declaration, type, value: spelling.load }] : [],
        module.text,
      ),
      ...linesOf(module.text.extentOf(form.item), module.text, [...edits.values()]),
    ];
    const { beside, side } = this.spotFor(lines.join(' '), form.item, home, stage);
    declarations.insert(beside, side, lines.length > 1 && side === 'after' ? ['', ...lines] : lines);
  }
}
