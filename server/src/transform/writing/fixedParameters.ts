import type { Elaboration } from '../../elaborate/elaborate';
import { overridableParameters } from '../../elaborate/hierarchy/modules';
import { describeParameter, parametersOf } from '../../elaborate/parameters';
import { wordsIn, type ModuleText } from '../../rewrite/text/moduleText';
import { textOf } from '../../support/source';
import type { FreshNames } from './freshNames';
import { Unwritable } from './refusals';

/** By name, the values that an edit holds for: as `describeParameter` has them, and as the author wrote them. */
export type FixedParameters = Map<string, { value: string; spelling: string }>;

/** The parameters that `code` depends on: by name, or through the declarations and functions that it names. */
export function parametersBehind(code: string[], elaboration: Elaboration, text: ModuleText): FixedParameters {
  const values = parametersOf(elaboration);
  const uncommented = (source: string): string[] => wordsIn(source.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, ' '));
  const words = new Set(code.flatMap(uncommented));
  const definitions = [
    ...text.all('subroutine').map(({ name, span }) => ({ name: name.name, spans: [span] })),
    ...text.all('declaration').flatMap(({ role, type, declarators }) =>
      declarators.map(({ name, unpacked, value }) => {
        const parts = [type, ...type.packed, ...unpacked, ...(value && role !== 'signal' ? [value] : [])];
        return { name, spans: parts.map(({ span }) => span) };
      }),
    ),
  ].filter(({ name }) => !values.has(name));
  for (const word of words)
    for (const { name, spans } of definitions)
      if (name === word) for (const inner of spans.map(textOf).flatMap(uncommented)) words.add(inner);
  return new Map(
    [...values]
      .filter(([name]) => words.has(name))
      .map(([name, value]) => {
        if (value.kind === 'type') throw new Unwritable(`its logic depends on the type parameter '${name}'`);
        const written = overridableParameters(text.unit).find((each) => each.name === name)?.value;
        const isDefault =
          written?.kind === 'number' &&
          written.span.origin === 'typed' &&
          written.sizing === 'sized' &&
          written.value === value.value &&
          !value.type.signed;
        const described = describeParameter(value);
        return [name, { value: described, spelling: isDefault ? textOf(written.span) : described }];
      }),
  );
}

/** Stops elaboration at any other values, by naming a module that does not exist. */
export function parameterCheck(fixed: FixedParameters, text: ModuleText, names: FreshNames): string[] {
  if (fixed.size === 0) return [];
  const differs = [...fixed].map(([name, { spelling }]) => `${name} != ${spelling}`).join(' || ');
  return [
    '// The XOR equations hold for these values only.',
    `generate if (${differs}) begin : ${names.take('other_parameters')}`,
    `${text.indentStep()}xor_equations_need_other_parameters ${names.take('stop')} ();`,
    'end endgenerate',
    '',
  ];
}
