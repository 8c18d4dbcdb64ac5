import { textOf } from '../../support/source';
import type { Assignment } from '../../syntax/ast';
import { spellingOf } from '../preparing/accesses';
import type { Workbench } from '../preparing/workbench';
import type { Variable } from '../text/scopes';
import {
  asLeaving,
  dissolve,
  haveOneType,
  onlyCopyOf,
  readsOf,
  removeWrites,
  type Deed,
  type Leaving,
} from './dissolving';
import type { Port } from './parentSide';
import { processFor, type PortRegister } from './portRegister';

const variableOf = ({ name }: Port, { variables, text }: Workbench): Variable | undefined =>
  variables.lookUp(name, text.unit);

/** The one continuous assignment that drives all of an output. */
function assignOf(port: Variable, { variables, text }: Workbench): Assignment | undefined {
  const [write, other] = variables.writesOf(port);
  return write && !other && write.target.kind === 'name' && text.parentOf(write)?.kind === 'continuous'
    ? write
    : undefined;
}

/** Lets an `output reg` be driven by an `assign`. */
export function asNet(port: Variable, bench: Workbench): Deed | undefined {
  const { declaration, declarator } = port;
  const keyword = bench.text
    .tokensIn({ start: declaration.span.start, end: declaration.declarators[0].span.start })
    .find(({ image }) => image === 'reg');
  if (keyword && !declaration.direction) return () => bench.items.remove(declaration, declarator);
  if (keyword && declaration.declarators.length > 1) return undefined;
  return () => {
    const isPadded = keyword && bench.text.file.text.startsWith('  ', keyword.end);
    if (keyword) bench.replace({ start: keyword.start, end: keyword.end + Number(isPadded) }, 'wire');
    if (declarator.value) bench.replace({ start: declarator.span.end, end: declarator.whole.end }, '');
  };
}

/** Takes away the register that stands just inside a port. */
export function removeInside(port: Port, bench: Workbench): (Leaving & { deed: Deed }) | undefined {
  const variable = variableOf(port, bench);
  if (!variable) return undefined;
  if (!port.isOutput) {
    const copy = onlyCopyOf(variable, bench);
    return copy && { ...copy, deed: () => dissolve(copy, port.name, bench) };
  }
  const assign = assignOf(variable, bench);
  const leaving = asLeaving(assign ? bench.variables.of(assign.value) : variable, bench);
  if (
    !leaving ||
    readsOf(variable, bench).length > 0 ||
    readsOf(leaving.variable, bench).length > Number(assign !== undefined)
  )
    return undefined;
  const { value, form } = leaving.register;
  if (assign) {
    const isSound =
      !leaving.variable.isPort &&
      haveOneType(variable, leaving.variable) &&
      bench.items.isVisibleAt(textOf(value.span), assign.span.start);
    return isSound ? { ...leaving, deed: () => dissolve(leaving, textOf(value.span), bench) } : undefined;
  }
  const toNet = asNet(variable, bench);
  const deed = (): void => {
    toNet?.();
    removeWrites(leaving, bench);
    bench.items.insert(form.process, 'after', ['', `assign ${port.name} = ${textOf(value.span)};`]);
  };
  return toNet && { ...leaving, deed };
}

/** Puts a register just inside a port. */
export function addInside(port: Port, register: PortRegister, bench: Workbench): Deed | undefined {
  const { text, names, items } = bench;
  const variable = variableOf(port, bench);
  const type = variable && spellingOf(variable);
  const logic = text.unit.items.filter((item) => item.kind !== 'declaration' && items.hasRoomBeside(item));
  const last = logic.at(-1) ?? text.unit.items.at(-1);
  if (!variable || !type || !last || !bench.isFree(variable)) return undefined;
  const rename = (name: string): void => variable.mentions.forEach(({ span }) => bench.replace(span, name));
  if (!port.isOutput)
    return () => {
      const name = names.delayed(port.name);
      rename(name);
      bench.declare('register', name, type, variable, last, register.initial);
      items.insert(last, 'after', ['', ...processFor(register, name, port.name, text)]);
    };

  const assign = readsOf(variable, bench).length === 0 ? assignOf(variable, bench) : undefined;
  const toNet = variable.declarator.value ? undefined : asNet(variable, bench);
  if (!toNet) return undefined;
  return () => {
    const name = names.delayed(port.name);
    const load = assign ? textOf(assign.value.span) : names.next(port.name);
    const isVariable = bench.variables.writesOf(variable).some((write) => text.processOf(write));
    toNet();
    if (assign) bench.replace(assign.value.span, name);
    else {
      rename(load);
      bench.declare(isVariable ? 'register' : 'net', load, type, variable, last);
    }
    bench.declare('register', name, type, variable, last, register.initial);
    items.insert(last, 'after', [
      '',
      ...processFor(register, name, load, text),
      ...(assign ? [] : ['', `assign ${port.name} = ${name};`]),
    ]);
  };
}

/** Gives the module one-bit inputs, at the head of its list. */
export function addInputs(inputs: string[], bench: Workbench): void {
  const { text } = bench;
  const { portDeclarations, ports, items } = text.unit;
  const model = portDeclarations.at(0);
  const start = model?.span.start ?? ports.at(0)?.span.start;
  if (start === undefined) return;
  const gap = text.startsLine(start) ? text.lineEnding + text.indentAt(start) : ' ';
  const kind = model && /^\w+\s+(wire|logic)\b/.exec(textOf(model.span))?.[1];
  const head = model ? `input ${kind ? `${kind} ` : ''}` : '';
  bench.replace({ start, end: start }, inputs.map((name) => `${head}${name},${gap}`).join(''));
  const first = items.find((item) => item.kind === 'declaration' && item.direction);
  if (!model && first) bench.items.insert(first, 'before', [`input ${inputs.join(', ')};`]);
}
