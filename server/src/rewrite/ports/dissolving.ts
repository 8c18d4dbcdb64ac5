import type { Name } from '../../syntax/ast';
import { withoutParentheses } from '../../syntax/walk';
import { spellingOf } from '../preparing/accesses';
import type { Workbench } from '../preparing/workbench';
import { typeText } from '../reading/registerTypes';
import type { Variable } from '../text/scopes';
import { writesOf, type StatementForm, type WrittenRegister } from '../reading/writtenRegisters';

/** One side's part in a move across a port. Nothing is written until all sides are known to be able to do theirs. */
export type Deed = () => void;

export interface Leaving {
  register: WrittenRegister & { form: StatementForm };
  variable: Variable;
}

export const readsOf = ({ mentions }: Variable, { variables }: Workbench): Name[] =>
  mentions.filter((each) => variables.isRead(each));

export function haveOneType(a: Variable, b: Variable): boolean {
  const [first, second] = [a, b].map(spellingOf);
  return first !== undefined && second !== undefined && typeText(first) === typeText(second);
}

/** The register that a variable is, where its statements can be taken out. */
export function asLeaving(variable: Variable | undefined, bench: Workbench): Leaving | undefined {
  const register =
    variable && [...bench.module.registers.values()].find(({ signal }) => bench.signalsOf(variable).includes(signal));
  const form = register?.form;
  return variable && register && form?.kind === 'statements' && bench.isFree(variable)
    ? { register: { ...register, form }, variable }
    : undefined;
}

/** The register that copies `source`, where nothing else reads that. */
export function onlyCopyOf(source: Variable, bench: Workbench): Leaving | undefined {
  const [read, other] = readsOf(source, bench).filter(
    (each) => bench.text.parentOf(each)?.kind !== 'instantiation' || source.isPort,
  );
  const copy = [...bench.module.registers.values()].find(({ value }) => withoutParentheses(value) === read);
  const leaving =
    copy && !other ? asLeaving(bench.variables.lookUp(copy.declarator.name, copy.value), bench) : undefined;
  return leaving && !leaving.variable.isPort && bench.isFree(source) && haveOneType(source, leaving.variable)
    ? leaving
    : undefined;
}

export function removeWrites({ register }: Leaving, { statements }: Workbench): void {
  for (const write of writesOf(register.form)) statements.remove(write);
}

/** Takes a register out, and has its readers read `name`. */
export function dissolve(leaving: Leaving, name: string, bench: Workbench): void {
  const { variable } = leaving;
  removeWrites(leaving, bench);
  bench.items.remove(variable.declaration, variable.declarator);
  for (const { span } of readsOf(variable, bench)) bench.replace(span, name);
}
