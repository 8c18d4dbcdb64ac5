import { coneOf, isSource, isWiring, type Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import type { ModuleText } from '../../rewrite/text/moduleText';
import { entryOf, groupBy, largest, Partition } from '../../support/collections';
import { contains, type Span } from '../../support/source';
import type { Assignment, Expression, Loop } from '../../syntax/ast';
import { findAll, rootOf, withoutParentheses } from '../../syntax/walk';
import { countGates, depthOf, isLinear, variablesOf, type Bit, type Form } from './bitAlgebra';
import { LinearView, type Variable } from './linearView';
import { figuresOf, networkOf, type XorFigures } from './xorNetwork';

/** With the same depth, fewer gates are worth an edit only below this share of the old count. */
const WORTHWHILE_SHARE = 0.9;

/** Text whose value is linear, and which can be replaced as a whole. */
export type Site = { node: Node; bits: Bit[] } & (
  | {
      kind: 'expression';
      syntax: Expression;
      signed: boolean;
      /** It is all of this one's value. */ statement?: Assignment;
    }
  /** A loop that leaves its result in one variable. */
  | { kind: 'loop'; syntax: Loop; variable: string }
);

/** XOR logic that hangs together by its variables. */
export interface XorLogic {
  sites: Site[];
  variables: Variable[];
  /** From the variables to the sites. */
  nodes: Set<Node>;
  before: XorFigures;
  after: XorFigures;
}

export const formsOf = (sites: Site[]): Form[] => sites.flatMap(({ bits }) => bits.map(({ form }) => form));

export const gainsByFlattening = ({ before, after }: XorLogic): boolean =>
  after.depth < before.depth || (after.depth === before.depth && after.xors < WORTHWHILE_SHARE * before.xors);

class SiteFinder {
  private readonly copies: Map<Expression, unknown[]>;
  private readonly loops: Loop[];

  constructor(
    private readonly elaboration: Elaboration,
    private readonly text: ModuleText,
    private readonly view: LinearView,
  ) {
    this.copies = groupBy(elaboration.bindings.expressions.values(), ({ syntax }) => syntax);
    this.loops = text.all('loop').filter((loop) => {
      const kinds = text.ancestorsOf(loop).map(({ kind }) => kind);
      return text.isEditable(loop.span) && !kinds.some((kind) => /^(loop|subroutine|generateFor)$/.test(kind));
    });
  }

  /** The last linear values before each register, output or other logic. */
  find(): Site[] {
    const { nodes } = this.elaboration.circuit;
    const needed = new Set(nodes.flatMap((node) => (isSource(node) || node.op === 'output' ? node.inputs : [])));
    const sites: Site[] = [];
    for (const node of needed) {
      const site = this.expressionAt(node) ?? this.loopAt(node);
      if (site && !this.onlyPassesOn(site)) sites.push(site);
      else if (!isSource(node)) for (const input of node.inputs) needed.add(input);
      // What the variables are made of may hold XOR logic of its own.
      for (const variable of site ? variablesOf(site.bits.reduce((all, { form }) => all | form, 0n)) : [])
        for (const driver of this.view.variables[variable].signal.drivers)
          if (driver.node.id >= 0) needed.add(driver.node);
    }
    const isInner = (site: Site): boolean =>
      sites.some((other) => other !== site && contains(other.syntax.span, site.syntax.span));
    return sites.filter((site) => !isInner(site)).sort((a, b) => a.syntax.span.start - b.syntax.span.start);
  }

  private linearBits(node: Node, width = node.width): Bit[] | undefined {
    const bits = this.view.bitsOf(node).slice(0, width);
    return bits.every(isLinear) && bits.some(({ gate }) => gate) ? bits : undefined;
  }

  private expressionAt(node: Node): Site | undefined {
    const binding = this.elaboration.bindings.expressions.get(node);
    if (!binding || this.copies.get(binding.syntax)?.length !== 1 || !this.text.isEditable(binding.syntax.span))
      return undefined;
    const { syntax, outer, size } = binding;
    const statement = this.text
      .ancestorsOf(syntax)
      .find((each): each is Assignment => each.kind === 'assignment' && each.value.span === outer);
    if (statement && statement.operator !== '=' && statement.operator !== '<=') return undefined;
    const target = statement?.target.kind === 'name' ? this.signalNamed(statement.target.name) : undefined;
    const bits = this.linearBits(node, target?.type.width);
    return bits && { kind: 'expression', node, bits, syntax, signed: size.signed && !target, statement };
  }

  private signalNamed(name: string): Signal | undefined {
    return this.elaboration.bindings.signals.find((signal) => signal.name === name);
  }

  private loopAt(node: Node): Site | undefined {
    const isIn = (span: Span, { site }: Node): boolean => !site.instance.parent && contains(span, site.span);
    const loop = this.loops.find(({ span }) => isIn(span, node));
    const bits = loop && this.linearBits(node);
    if (!loop || !bits) return undefined;
    const { nodes } = this.elaboration.circuit;
    // Functions that the loop calls stand outside it, but their nodes come before its result.
    const inside = coneOf([node]);
    const leaks = nodes.some(
      (reader) =>
        !inside.has(reader) &&
        !isIn(loop.span, reader) &&
        reader.inputs.some((input) => input !== node && input.value === undefined && isIn(loop.span, input)),
    );
    const written = findAll(loop.body, 'assignment').map(({ target, operator }) =>
      operator === '<=' ? undefined : rootOf(target),
    );
    const names = [...new Set(written.map((root) => (root?.kind === 'name' ? root.name : '')))].filter(
      (name) => (node.name ?? name) === name && this.signalNamed(name)?.type.width === node.width,
    );
    return leaks || written.includes(undefined) || names.length !== 1
      ? undefined
      : { kind: 'loop', node, bits, syntax: loop, variable: names[0] };
  }

  /** Where `crc <= next` only reads what one other expression gives, that other is the one to replace. */
  private onlyPassesOn(site: Site): boolean {
    const { reads, expressions } = this.elaboration.bindings;
    if (site.kind !== 'expression') return false;
    const inner = withoutParentheses(site.syntax);
    const read = reads.get(inner.kind === 'unary' && inner.operator === '~' ? site.node.inputs[0] : site.node);
    const [driver, second] = read?.signal.drivers ?? [];
    if (!driver || second) return false;
    let { node } = driver;
    while (isWiring(node) && node.inputs.length === 1 && !expressions.has(node) && !this.loopAt(node))
      [node] = node.inputs;
    return (this.expressionAt(node) ?? this.loopAt(node)) !== undefined;
  }
}

const found = new WeakMap<Elaboration, XorLogic[]>();

/** The XOR logic in a module's own text, whatever way it is written. */
export function findXorLogic(elaboration: Elaboration, text: ModuleText): XorLogic[] {
  return entryOf(found, elaboration, () => {
    const view = new LinearView(elaboration);
    const { variables } = view;
    const sites = new SiteFinder(elaboration, text, view).find();
    const variablesIn = (site: Site): number[] => variablesOf(formsOf([site]).reduce((all, form) => all | form));
    const groups = new Partition(variables.length);
    for (const [first, ...rest] of sites.map(variablesIn)) for (const other of rest) groups.join(first, other);
    return [...groupBy(sites, (site) => groups.find(variablesIn(site)[0])).values()].map((group) => {
      const bits = group.flatMap((site) => site.bits);
      const starts = new Set(
        group.flatMap(variablesIn).flatMap((index) => variables[index].signal.drivers.map(({ node }) => node)),
      );
      return {
        sites: group,
        variables,
        nodes: coneOf(
          group.map(({ node }) => node),
          (node) => starts.has(node),
        ),
        before: { depth: largest(bits.map(depthOf), (depth) => depth) ?? 0, xors: countGates(bits) },
        after: figuresOf(networkOf(formsOf(group))),
      };
    });
  });
}
