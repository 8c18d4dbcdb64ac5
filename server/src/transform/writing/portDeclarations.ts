import type { Declaration, Direction, Unit } from '../../syntax/ast';

export const portDeclarationsOf = (unit: Unit): Declaration[] =>
  [...unit.portDeclarations, ...unit.items].filter(
    (item): item is Declaration => item.kind === 'declaration' && item.direction !== undefined,
  );

export function directionOf(unit: Unit, port: string | undefined): Direction | undefined {
  return portDeclarationsOf(unit).find(({ declarators }) => declarators.some(({ name }) => name === port))?.direction;
}
