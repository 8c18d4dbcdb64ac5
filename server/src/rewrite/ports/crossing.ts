import { throughWires, type Node } from '../../circuit/circuit';
import type { Signal } from '../../elaborate/scope';
import { groupBy } from '../../support/collections';
import { simpleName } from '../reading/blindSpots';
import { portsOf, type Placed } from '../reading/flipFlops';
import type { Workbench } from '../preparing/workbench';
import { addInputs, addInside, removeInside } from './childSide';
import type { Deed } from './dissolving';
import { addOutside, connectFirst, removeOutside, type Port } from './parentSide';
import { carrying, controlsOf, portRegisterOf, type PortRegister } from './portRegister';

/** An instance, in the module whose text makes it. */
export interface Site {
  placed: Placed;
  bench: Workbench;
}

/** The parent's own name for a control. */
export function nameOutside(control: Node, { bench, placed }: Site): string | undefined {
  const visible = (signal: Signal): boolean => bench.variables.lookUp(simpleName(signal), placed.item) !== undefined;
  const signal = carrying(control, bench.module.elaboration.bindings.signals.filter(visible));
  return signal && simpleName(signal);
}

function allOf<T>(values: (T | undefined)[]): T[] | undefined {
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** Moves the registers inside these ports out, to every instance. Returns the ports at which that could be done. */
export function moveOut(ports: Port[], child: Workbench, sites: Site[]): Port[] {
  const ownPorts = child.module.elaboration.bindings.signals.filter(({ direction }) => direction === 'input');
  return ports.filter((port) => {
    const leaving = removeInside(port, child);
    const inner =
      leaving && allOf(controlsOf(leaving.register.node).map((control) => carrying(control, ownPorts)?.name));
    if (!leaving || !inner) return false;
    const deeds = allOf(
      sites.map((site): Deed | undefined => {
        const nets = allOf(inner.map((name) => portsOf(site.placed).find((each) => each.name === name)?.net));
        const names = nets && allOf(nets.map((net) => nameOutside(throughWires(net), site)));
        const register = names && portRegisterOf(leaving.register.node, names, leaving.register);
        return register && addOutside(site.placed, port, register, site.bench);
      }),
    );
    for (const deed of deeds ? [leaving.deed, ...deeds] : []) deed();
    return deeds !== undefined;
  });
}

/** Moves the registers outside these ports in, from every instance. The module gains the controls that it lacks. */
export function moveIn(ports: Port[], child: Workbench, sites: Site[]): Port[] {
  /** By the new port's name, what each site connects to it. */
  const gained = new Map<string, string[]>();
  const nameInside = (controls: Node[]): string | undefined => {
    const shared = portsOf(sites[0].placed).find(
      ({ name, direction }) =>
        direction === 'input' &&
        sites.every(({ placed }, index) =>
          carrying(
            controls[index],
            portsOf(placed).filter((each) => each.name === name),
          ),
        ),
    );
    const outer = allOf(sites.map((site, index) => nameOutside(controls[index], site)));
    if (shared || !outer) return shared?.name;
    const name = [...gained].find(([, each]) => each.join() === outer.join())?.[0] ?? child.names.fresh(outer[0]);
    gained.set(name, outer);
    return name;
  };
  const used = new Set<string>();
  const moved = ports.filter((port) => {
    const leaving = allOf(sites.map(({ placed, bench }) => removeOutside(placed, port, bench)));
    const controls = leaving?.map(({ register }) => controlsOf(register.node));
    if (!leaving || !controls || groupBy(controls, ({ length }) => length).size > 1) return false;
    const names = allOf(controls[0].map((_, index) => nameInside(controls.map((own) => own[index]))));
    const register: PortRegister | undefined =
      names && portRegisterOf(leaving[0].register.node, names, leaving[0].register);
    const deed = register && addInside(port, register, child);
    if (!names || !deed || !sites.every(({ bench }, index) => bench.claim([leaving[index].variable.declarator.span])))
      return false;
    for (const each of [deed, ...leaving.map((own) => own.deed)]) each();
    for (const name of names) used.add(name);
    return true;
  });
  const added = [...gained].filter(([name]) => used.has(name));
  if (added.length === 0) return moved;
  addInputs(
    added.map(([name]) => name),
    child,
  );
  sites.forEach(({ placed, bench }, index) =>
    connectFirst(
      placed,
      added.map(([name, outer]) => [name, outer[index]]),
      bench,
    ),
  );
  return moved;
}
