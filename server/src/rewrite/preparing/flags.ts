//   if (rst) p <= 1;         if (rst) begin p_raw <= 1; p_was_reset <= 1'b1; end
//   else p <= n * 2;    →    else begin p_raw <= n * 2; p_was_reset <= 1'b0; end
//                            assign p = p_was_reset ? 1 : p_raw;
// No input of the logic gives 1. With the flag, nothing reads the reset value of p_raw, so it can move backward.
import { registerOf } from '../../circuit/circuit';
import { groupBy } from '../../support/collections';
import { textOf } from '../../support/source';
import { stripped } from '../text/names';
import { writtenValue, type Occasion, type Unjustified } from '../values/startValues';
import { writesOf, type WrittenRegister } from '../reading/writtenRegisters';
import type { Preparation, Workbench } from './workbench';

export const addFlags =
  (obstacles: readonly Pick<Unjustified, 'register' | 'occasion'>[]): Preparation =>
  (bench) => {
    for (const [{ register, occasion }] of groupBy(obstacles, (each) => each.register.declarator).values())
      if (bench.focus.isChosen(`flag ${register.declarator.name}`)) addFlag(register, occasion, bench);
  };

function addFlag(register: WrittenRegister, occasion: Occasion, bench: Workbench): void {
  const { form, declaration, declarator, type, node } = register;
  const { statements, names, items, variables } = bench;
  const variable = variables.lookUp(declarator.name, declaration);
  if (form.kind !== 'statements' || !variable || variable.isPort || !bench.isWorkable(form.process)) return;
  const spelledAt = (each: Occasion): string => {
    const syntax = writtenValue(register, each);
    return syntax ? textOf(syntax.span) : '0';
  };
  const { guards, initial = 0n } = registerOf(node);
  const valueAt = (each: Occasion): bigint | undefined => (each === 'initial' ? initial : guards[each].value);
  const occasions = ['initial' as const, ...guards.keys()].filter(
    (each) => valueAt(each) === valueAt(occasion) && (valueAt(each) === 0n || spelledAt(each) === spelledAt(occasion)),
  );

  // The flag is low at power-up either way, so it needs no initial value where the register had none.
  const isValidFlag = occasions.includes('initial');
  const bit = (isCovered: boolean): string => `1'b${Number(isCovered !== isValidFlag)}`;
  const base = stripped(declarator.name);
  const [raw, flag] = [names.fresh(`${base}_raw`), names.fresh(`${base}_${isValidFlag ? 'loaded' : 'was_reset'}`)];
  for (const write of writesOf(form)) bench.replace(write.target.span, raw);
  statements.add(form.load, 'after', flag, bit(false));
  for (const [write, index] of new Map(form.resets.map((each, place) => [each, place])))
    if (write) statements.add(write, 'after', flag, bit(occasions.includes(index)));
  if (form.initialWrite) statements.add(form.initialWrite, 'after', flag, "1'b0");

  const start = declarator.value && textOf(declarator.value.span);
  items.remove(declaration, declarator);
  for (const { span } of variable.mentions) items.noteUses(declarator.name, span.start);
  bench.declare('register', raw, type, variable, form.process, start);
  bench.declare('register', flag, { signed: false, range: '' }, variable, form.process, start && "1'b0");
  const constant = /^[\w`']+$|^[{(]/.test(spelledAt(occasion)) ? spelledAt(occasion) : `(${spelledAt(occasion)})`;
  const choice = isValidFlag ? `${flag} ? ${raw} : ${constant}` : `${flag} ? ${constant} : ${raw}`;
  items.insert(form.process, 'before', [...bench.define(declarator.name, type, variable, form.process, choice), '']);
  bench.steps.push({
    key: `flag ${declarator.name}`,
    opens: [raw],
    needs: [declarator.name],
    unread: [raw, occasions],
    note: `No inputs of its logic give '${declarator.name}' its ${occasion === 'initial' ? 'power-up' : 'reset'} value, so the flag '${flag}' selects that.`,
  });
}
