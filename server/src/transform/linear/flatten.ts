import type { Elaboration } from '../../elaborate/elaborate';
import { spanInTop } from '../../rewrite/reading/blindSpots';
import { editLines, unchanged } from '../../rewrite/text/lineEdits';
import { spelled, type ModuleText } from '../../rewrite/text/moduleText';
import { largest } from '../../support/collections';
import { contains, textOf, type TextEdit } from '../../support/source';
import type { Item, Statement } from '../../syntax/ast';
import { findAll, rootOf } from '../../syntax/walk';
import { parameterCheck, parametersBehind, type FixedParameters } from '../writing/fixedParameters';
import { freshNamesIn, type FreshNames, stemOf } from '../writing/freshNames';
import { insertedAbove, insertedBelow, rangeOf } from '../writing/layout';
import { disjoint, Unwritable } from '../writing/refusals';
import { variablesOf, type Form } from './bitAlgebra';
import { itemsHolding, textsOf } from './coneText';
import { selectOf } from './linearView';
import { NetworkText } from './networkText';
import { formsOf, type Site, type XorLogic } from './xorLogic';
import { figuresOf, type XorFigures } from './xorNetwork';

export interface Flattened {
  /** They leave the old logic in place, as dead code. */
  edits: TextEdit[];
  fixed: FixedParameters;
  after: XorFigures;
  /** By new wire, the author's name that it should take if that has gone with the dead code. */
  heirs: Map<string, string>;
}

/** Sums to write in the place of the sites' own, with whatever else they need. */
export interface Variant {
  forms: Form[];
  nameOf: (variable: number) => string;
  lines: string[];
}

/** The signal that a site's value is for. */
function purposeOf(site: Site, text: ModuleText): string {
  if (site.kind === 'loop') return site.variable;
  const holder = text.ancestorsOf(site.syntax).find(({ kind }) => kind === 'assignment' || kind === 'declaration');
  if (holder?.kind === 'declaration')
    return holder.declarators.find(({ whole }) => contains(whole, site.syntax.span))?.name ?? 'xor';
  const root = holder?.kind === 'assignment' ? rootOf(holder.target) : site.syntax;
  return root.kind === 'name' ? root.name : 'mixed';
}

/** Writes one module's XOR logic as balanced trees. */
export class Flattener {
  readonly names: FreshNames;
  readonly base: string;
  private readonly sites: Site[];

  constructor(
    readonly elaboration: Elaboration,
    readonly text: ModuleText,
    readonly logic: XorLogic[],
  ) {
    this.names = freshNamesIn(elaboration);
    this.sites = logic.flatMap(({ sites }) => sites).sort((a, b) => a.syntax.span.start - b.syntax.span.start);
    this.base = stemOf(purposeOf(largest(this.sites, ({ bits }) => bits.length) ?? this.sites[0], text));
  }

  get forms(): Form[] {
    return formsOf(this.sites);
  }

  allSites(): readonly Site[] {
    return this.sites;
  }

  variableName(variable: number): string {
    const { signal, bit } = this.logic[0].variables[variable];
    return spelled(signal.name) + selectOf(signal.type, bit);
  }

  write(
    variant: Variant = { forms: this.forms, nameOf: (variable) => this.variableName(variable), lines: [] },
  ): Flattened {
    const { text, names } = this;
    const network = new NetworkText(variant.forms, variant.nameOf, this.base, names, text.indentStep());
    const fixed = parametersBehind(this.codeBehind(), this.elaboration, text);
    const heirs = new Map<string, string>();
    const [declarations, equations]: string[][] = [[], []];
    const pending = [...variant.forms];
    const edits = this.sites.flatMap((site) => {
      const forms = pending.splice(0, site.bits.length);
      const isSigned = site.kind === 'expression' && site.signed;
      if (forms.length === 1 && !isSigned) return this.replace(site, network.expression(forms[0]));
      const stem = stemOf(purposeOf(site, text));
      const isLoaded = site.kind === 'expression' && site.statement?.operator === '<=';
      const name = names.take(...(isLoaded ? [`${stem}_next`] : []), `${stem}_flat`);
      if (site.syntax.kind === 'name') heirs.set(name, site.syntax.name);
      declarations.push(`wire ${isSigned ? 'signed ' : ''}${rangeOf(forms.length)}${name};`);
      equations.push(...network.equations(name, forms), '');
      return this.replace(site, name);
    });
    const opening = [...parameterCheck(fixed, text, names), ...variant.lines];
    const heading = `// Balanced XOR trees that share pairs, ${network.network.depth} deep.`;
    const placed = this.place([...opening, heading, ...network.sharedLines], declarations, equations);
    return { edits: disjoint([...placed, ...edits]), fixed, after: figuresOf(network.network), heirs };
  }

  private replace(site: Site, value: string): TextEdit[] {
    const { span } = site.syntax;
    if (site.kind === 'loop')
      return [
        ...this.withoutOverwritten(site.syntax, site.variable),
        { ...span, text: `${site.variable} = ${value};` },
      ];
    const parent = this.text.parentOf(site.syntax);
    const isWhole = site.statement !== undefined || parent?.kind === 'parentheses' || parent?.kind === 'declaration';
    const edit = { ...span, text: isWhole || !value.includes(' ') ? value : `(${value})` };
    const { statement } = site;
    return statement?.operator === '=' && statement.target.kind === 'name'
      ? [...this.withoutOverwritten(statement, statement.target.name), edit]
      : [edit];
  }

  /** Takes out the steps that led up to `statement`, which now gives `variable` its value at once. */
  private withoutOverwritten(statement: Statement, variable: string): TextEdit[] {
    const block = this.text.parentOf(statement);
    if (block?.kind !== 'block') return [];
    const isStep = (each: Statement): boolean =>
      each.kind === 'assignment' &&
      each.operator === '=' &&
      textOf(rootOf(each.target).span) === variable &&
      !this.sites.some(({ syntax }) => contains(each.span, syntax.span));
    const end = block.statements.indexOf(statement);
    const start = block.statements.slice(0, end).findLastIndex((each) => !isStep(each)) + 1;
    return editLines(
      block.statements.map(({ span }, at) => ({ ...unchanged(span), removed: at >= start && at < end })),
      this.text,
    );
  }

  /** The text that the sums were worked out from. Of a process that holds a site, its `<=` statements are no part. */
  private codeBehind(): string[] {
    const { text, sites } = this;
    const nodes = this.logic
      .flatMap((each) => [...each.nodes])
      .filter((node) => !sites.some(({ syntax }) => contains(syntax.span, spanInTop(node))));
    const variables = variablesOf(this.forms.reduce((all, form) => all | form)).map(
      (index) => this.logic[0].variables[index].signal,
    );
    const starts = new Set(variables.flatMap(({ net, drivers }) => [net, ...drivers.map(({ node }) => node)]));
    const items = itemsHolding(
      nodes.filter((node) => !starts.has(node)),
      text,
    );
    return [
      ...sites.flatMap((site) => [textOf(site.syntax.span), purposeOf(site, text)]),
      ...variables.map(({ name }) => name),
      ...items.flatMap((item) => {
        const deferred = findAll(item, 'assignment').filter(({ operator }) => operator === '<=');
        return deferred.reduce((code, { span }) => code.replace(textOf(span), ''), textsOf([item])[0]);
      }),
    ];
  }

  /** Before the first use, and after all that the equations name has been declared. */
  private place(shared: string[], declarations: string[], equations: string[]): TextEdit[] {
    const { text } = this;
    const user = text.itemAt(this.sites[0].syntax.span.start);
    const words = new Set([...shared, ...equations].flatMap((line) => line.match(/[a-zA-Z_][\w$]*/g) ?? []));
    const last = text.unit.items.findLast(
      (item: Item) => item.kind === 'declaration' && item.declarators.some(({ name }) => words.has(name)),
    );
    if (!user || !text.isEditable(user.span)) throw new Unwritable('there is no place to declare the new wires');
    if (!last || last.span.file !== text.file || last.span.end <= user.span.start)
      return [insertedAbove(user, [...shared, ...declarations, ...equations], text)];
    const below = insertedBelow(last, ['', ...shared, ...equations].slice(0, -1), text);
    return declarations.length > 0 ? [insertedAbove(user, declarations, text), below] : [below];
  }
}
