import { consumersOf, dataOf, isSource, isWiring, throughWires, type Instance, type Node } from '../../circuit/circuit';
import type { Elaboration } from '../../elaborate/elaborate';
import type { Signal } from '../../elaborate/scope';
import { atMost, MoveSpace } from '../../moves/moveSpace';
import type { Pins } from '../../moves/pins';
import type { Boundary } from '../../project/options';
import type { Arc } from '../../retime/graph';
import { append, entryOf, groupBy, lazy } from '../../support/collections';
import { contains, type Span } from '../../support/source';
import { hasEdge, withoutParentheses } from '../../syntax/walk';
import type { Timing } from '../../timing/timing';
import { spanInTop, type BlindSpots } from './blindSpots';
import { isFlipFlop, isSpelledOut, outermost, placedInstances, readFlipFlop, type Placed } from './flipFlops';
import type { ModuleText } from '../text/moduleText';
import { isSameType, RegisterTypes, type RegisterType } from './registerTypes';
import { Widths } from './widths';
import { RegisterReader, type WrittenRegister } from './writtenRegisters';

/** A value that registers can follow: a named net, what a register loads, or an expression that is cut out. */
export type Root = { node: Node; type: RegisterType } & (
  { kind: 'net'; signal: Signal } | { kind: 'load'; register: WrittenRegister } | { kind: 'expression' }
);

export interface Surroundings {
  elaboration: Elaboration;
  timing: Timing;
  pins: Pins;
  boundary: Boundary;
  text: ModuleText;
  blindSpots: BlindSpots;
}

/** The text that a root stands for. In a generate loop, one piece has a root in each copy. */
export function pieceOf(root: Root, { bindings }: Elaboration): object {
  if (root.kind === 'expression') return bindings.expressions.get(root.node)?.syntax ?? root;
  return root.kind === 'load' ? root.register.value : (root.signal.declarations.at(0)?.declarator ?? root.signal.span);
}

/** The moves that can be written as an edit of one module's text. The solver sees no others. */
export class EditableModule {
  readonly elaboration: Elaboration;
  readonly text: ModuleText;
  readonly widths: Widths;
  readonly pins: Pins;
  readonly timing: Timing;
  readonly space: MoveSpace;
  readonly constraints: Arc[];
  readonly registers = new Map<Node, WrittenRegister>();
  /** Why each other register of this module stays. */
  readonly unmovable = new Map<Node, string>();
  /** Names that make no logic, and are replaced as this read is. */
  readonly followers = new Map<Node, Span[]>();
  readonly types: RegisterTypes;
  readonly consumers: Node[][];
  readonly placed: Placed[];
  private readonly flipFlops: Map<Instance, Placed>;
  private readonly fixed = new Set<Node>();
  private readonly blindNodes = new Set<Node>();
  private readonly constants = new Set<Node>();
  private readonly passages = new Set<Node>();
  private readonly roots = new Map<Node, Root>();
  private readonly hasBlocks = lazy(() =>
    this.timing.circuit.nodes.some((node) => this.timing.target.absorbsRegisters(node)),
  );
  private readonly ties: [Node, Node][] = [];

  constructor(private readonly surroundings: Surroundings) {
    const { elaboration, timing, text, boundary } = surroundings;
    const { circuit } = elaboration;
    this.elaboration = elaboration;
    this.text = text;
    this.pins = surroundings.pins;
    this.timing = timing;
    this.widths = new Widths(elaboration, text);
    this.consumers = consumersOf(circuit);
    this.types = new RegisterTypes(elaboration, text, this.widths, this.consumers);
    this.placed = placedInstances(elaboration, text);
    this.flipFlops = new Map(this.placed.filter(isFlipFlop).map((each) => [each.instance, each]));
    this.fixWhatCannotBeSeen();
    this.findRegisters();
    for (const node of circuit.nodes)
      if (
        node.op === 'constant' ||
        (node.value !== undefined && !this.fixed.has(node) && node.inputs.every((input) => this.constants.has(input)))
      )
        this.constants.add(node);
    this.findPassages();
    this.findRoots();
    this.tieTheRest();
    this.space = new MoveSpace(circuit, {
      boundary,
      isFixed: (node) => this.fixed.has(node),
      isConstant: (node) => this.constants.has(node),
      isPassage: (node) => this.passages.has(node),
      classOf: (register) =>
        `${timing.structure.classOf(register)} ${this.registers.get(register)?.parameterConditions}`,
      ties: this.ties,
    });
    // An `output reg` is a register by its declaration, whatever the boundary.
    const atPorts = this.space.links.filter((link) => link.to?.op === 'output' && link.registers.length > 0);
    this.constraints = atPorts.map(({ from, registers }) => atMost(from, registers.length - 1));
  }

  rootAt(node: Node): Root | undefined {
    return this.roots.get(node);
  }

  /** Whether no register may cross a node, or a register may not move. */
  isFixed(node: Node): boolean {
    return this.fixed.has(node);
  }

  /** Whether a register after a node would become part of a DSP block or a RAM, on either side of it. */
  isAbsorbedAfter(node: Node): boolean {
    const { target } = this.timing;
    if (!this.hasBlocks()) return false;
    let maker = node;
    while (isWiring(maker) && maker.inputs.length === 1) [maker] = maker.inputs;
    const readers = new Set(this.consumers[node.id]);
    for (const reader of readers) if (isWiring(reader)) for (const next of this.consumers[reader.id]) readers.add(next);
    const logic = [...readers].filter((reader) => !isWiring(reader));
    return (
      target.absorbsRegisters(maker) || (logic.length > 0 && logic.every((reader) => target.absorbsRegisters(reader)))
    );
  }

  /** Whether a node is a name in the text that can be replaced by another. */
  isEditableRead(node: Node): boolean {
    const read = this.elaboration.bindings.reads.get(node);
    if (!read || read.inSubroutine || read.syntax.kind !== 'name' || node.inputs[0] !== read.signal.net) return false;
    return isSpelledOut(read.syntax, this.text) && !this.blindNodes.has(node);
  }

  private fixWhatCannotBeSeen(): void {
    const { elaboration, pins, blindSpots, text } = this.surroundings;
    const { circuit, bindings, instances } = elaboration;
    for (const node of pins.keys()) this.fixed.add(node);
    for (const signal of blindSpots.signals.keys()) this.fixSignal(signal);
    for (const { syntax, leaders } of blindSpots.followers) {
      append(this.followers, leaders[0], syntax.span);
      for (const leader of leaders) this.ties.push([leaders[0], leader]);
    }

    // A register inside an instance belongs to that module, and may appear at other parameters.
    const clockedUnits = new Set([...new Set(instances.map(({ unit }) => unit))].filter(hasEdge));
    const clocked = new Set(
      instances
        .slice(1)
        .filter(({ unit, instance }) => clockedUnits.has(unit) && !this.flipFlops.has(instance))
        .map(({ instance }) => outermost(instance)),
    );
    const macros = [...text.registerMacros().keys()].map(({ span }) => span);
    const firstOf = new Map<unknown, Node>();
    for (const node of circuit.nodes) {
      if (node.op === 'constant') continue;
      const span = spanInTop(node);
      const { instance } = node.site;
      const isTyped = span.origin === 'typed' || macros.some((macro) => contains(macro, span));
      if (!isTyped || span.file !== text.file || blindSpots.spans.some((blind) => contains(blind, span)))
        this.blindNodes.add(node);
      if (this.blindNodes.has(node) || (instance.parent && clocked.has(outermost(instance)))) this.fixed.add(node);
      // Each instance moves as a whole, and all copies of one piece of text move together.
      const piece = instance.parent
        ? !this.flipFlops.has(instance) && outermost(instance)
        : (bindings.reads.get(node)?.syntax ?? bindings.expressions.get(node)?.syntax);
      if (piece && node.value === undefined && !bindings.reads.get(node)?.inSubroutine)
        this.ties.push([entryOf(firstOf, piece, () => node), node]);
    }
  }

  private fixSignal({ net, drivers }: Signal): void {
    for (const node of [net, ...drivers.map((driver) => driver.node)]) if (node.id >= 0) this.fixed.add(node);
  }

  private findRegisters(): void {
    const { elaboration, pins, text, blindSpots } = this.surroundings;
    const reader = new RegisterReader(elaboration, text, this.types, this.widths);
    for (const signal of elaboration.bindings.signals) {
      const reads = signal.reads.filter((read) => read.id >= 0);
      const drivers = signal.drivers.map(({ node }) => node).filter(({ id }) => id >= 0);
      // Which driver a select reads may change with the parameters.
      if (drivers.length > 1 && reads.some((read) => read.inputs[0] !== signal.net))
        for (const node of [...reads, ...drivers]) this.ties.push([drivers[0], node]);
      for (const driver of drivers) {
        const node =
          this.flipFlops.has(throughWires(driver).site.instance) && !this.isRead(driver)
            ? throughWires(driver)
            : driver;
        if (node.op !== 'register') continue;
        const isReplaceable =
          !this.fixed.has(node) && !this.fixed.has(dataOf(node)) && reads.every((read) => this.isEditableRead(read));
        const declared =
          pins.get(node) ??
          blindSpots.signals.get(signal) ??
          (signal.net.inputs[0] !== driver ? 'it is assigned in parts' : undefined) ??
          (reads.some((read) => !elaboration.bindings.reads.has(read))
            ? 'it holds its value under some of its conditions'
            : undefined) ??
          (isReplaceable
            ? reader.declared(signal)
            : 'it is used through a macro, a function, or code that depends on parameters or defines');
        const placed = this.flipFlops.get(node.site.instance);
        const found =
          typeof declared === 'string'
            ? declared
            : placed
              ? readFlipFlop(placed, node, declared, text)
              : reader.read(declared, node);
        if (typeof found === 'string') this.unmovable.set(node, found);
        else this.registers.set(node, found);
      }
    }
    // The copies of one register are edited as one, or not at all.
    const stuck = new Set(
      [...this.unmovable.keys()].map(({ site }) => site.instance.parent?.span.start ?? site.span.start),
    );
    for (const [node, { declarator, form }] of this.registers)
      if (stuck.has(form.kind === 'item' && form.drivesNet ? form.item.span.start : declarator.span.start)) {
        this.registers.delete(node);
        this.unmovable.set(node, 'another copy of it has to stay');
      }
    for (const node of elaboration.circuit.nodes)
      if (node.op === 'register' && !this.registers.has(node)) this.fixed.add(node);
  }

  /** Whether a driver gets its value from a name in this module, as opposed to straight from an instance's port. */
  private isRead(driver: Node): boolean {
    return (
      this.elaboration.bindings.reads.has(driver) ||
      this.elaboration.bindings.writes.has(driver) ||
      (driver.op === 'wire' && this.elaboration.bindings.reads.has(driver.inputs[0]))
    );
  }

  /** A register that only copies a signal of its own type is one more stage of that signal. */
  private findPassages(): void {
    const { reads } = this.elaboration.bindings;
    const copied = new Map<Node, Node>();
    const leadsBackTo = (register: Node, start: Node | undefined): boolean => {
      while (start && start !== register) start = copied.get(start);
      return start === register;
    };
    for (const { node, signal, type, value, data, inner } of this.registers.values()) {
      for (const wire of [signal.net, ...inner]) this.passages.add(wire);
      const [read] = data.inputs;
      const source =
        withoutParentheses(value).kind === 'name' && this.isEditableRead(read) ? reads.get(read)?.signal : undefined;
      const isCopy = source && isSameType(this.types.ofSignal(source), type);
      if (!isCopy || leadsBackTo(node, throughWires(source.net))) continue;
      copied.set(node, throughWires(source.net));
      this.passages.add(data).add(read);
    }
  }

  private findRoots(): void {
    const { bindings } = this.elaboration;
    for (const signal of bindings.signals) {
      const type = signal.net.id >= 0 && !this.passages.has(signal.net) ? this.types.ofSignal(signal) : undefined;
      if (type) this.roots.set(signal.net, { kind: 'net', node: signal.net, type, signal });
    }
    for (const register of this.registers.values()) {
      const node = register.data;
      if (!this.passages.has(node)) this.roots.set(node, { kind: 'load', node, type: register.type, register });
    }
    for (const copies of groupBy(bindings.expressions, ([, binding]) => binding.syntax).values()) {
      const [[, { syntax, outer }]] = copies;
      const isOpen = ([node, { portable }]: (typeof copies)[0]): boolean =>
        node.id >= 0 && node.value === undefined && portable && !bindings.reads.has(node) && !this.blindNodes.has(node);
      if (!copies.every(isOpen) || !this.text.isEditable(outer) || !this.text.isEditable(syntax.span)) continue;
      if (this.text.isWaived(outer)) continue;
      const types = copies.map(([node]) => (this.isNamedNext(node) ? undefined : this.types.ofExpression(node)));
      if (types.every((type): type is RegisterType => isSameType(type, types[0])))
        copies.forEach(([node], index) => this.roots.set(node, { kind: 'expression', node, type: types[index] }));
    }
    for (const [first, ...copies] of groupBy(this.roots.values(), (root) => pieceOf(root, this.elaboration)).values())
      for (const { node } of copies) this.ties.push([first.node, node]);
  }

  /** Whether an expression is all of a signal's value. A register then reads better after the name than before it. */
  private isNamedNext(node: Node): boolean {
    const { writes, expressions } = this.elaboration.bindings;
    let [next] = this.consumers[node.id];
    if (next && !expressions.has(next) && /slice|Extend/.test(next.op)) [next] = this.consumers[next.id];
    const signal = writes.get(next)?.signal;
    if (this.roots.get(next)?.kind === 'load') return true;
    if (!signal) return false;
    return (
      signal.net.inputs[0] === next && this.roots.has(signal.net) && !signal.direction && !this.fixed.has(signal.net)
    );
  }

  /** Wherever no register can be put in or taken out, both ends have one lag. */
  private tieTheRest(): void {
    for (const node of this.elaboration.circuit.nodes) {
      if (this.constants.has(node) || this.passages.has(node) || this.registers.has(node)) continue;
      const root = this.roots.get(node);
      const consumers = this.consumers[node.id].filter(
        (next) => root?.kind !== 'load' && !(root?.kind === 'net' && this.isEditableRead(next)),
      );
      // A register after an expression stands before all of its consumers alike.
      const members = root?.kind === 'expression' ? consumers : [node, ...consumers];
      const logic = members.filter((member) => !isSource(member));
      if (logic.length < members.length) for (const member of logic) this.fixed.add(member);
      for (const member of logic) this.ties.push([logic[0], member]);
    }
  }
}
