//   output reg y                        output wire y
//   always @(posedge clk) y <= x;  →    always @(posedge clk) y_q <= x;
//                                       assign y = y_q;
import { textOf } from '../../support/source';
import { asNet } from '../ports/childSide';
import { spellingOf } from './accesses';
import type { Preparation } from './workbench';

/** Parts each output's register from its port, for when the boundary lets it move. */
export const freeOutputs: Preparation = (bench) => {
  const { text, variables, focus } = bench;
  for (const port of text.unit.ports) {
    const variable = port && variables.lookUp(port.name, text.unit);
    if (!variable || !bench.registersOf(variable).some((node) => focus.isNear(node)) || !bench.isFree(variable))
      continue;
    const key = `free ${variable.name}`;
    const process = variables
      .writesOf(variable)
      .flatMap((write) => text.processOf(write) ?? [])
      .at(-1);
    const [type, toNet] = [spellingOf(variable), asNet(variable, bench)];
    if (!process || !type || !toNet || !bench.isWorkable(process) || !focus.isChosen(key)) continue;
    const name = bench.names.delayed(variable.name);
    const { value } = variable.declarator;
    toNet();
    for (const { span } of variable.mentions) bench.replace(span, name);
    bench.declare('register', name, type, variable, process, value && textOf(value.span));
    bench.items.insert(process, 'after', ['', `assign ${variable.name} = ${name};`]);
    bench.steps.push({ key, opens: [name] });
  }
};
