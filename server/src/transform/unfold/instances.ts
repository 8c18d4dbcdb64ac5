import { overridableParameters } from '../../elaborate/hierarchy/modules';
import { spanInTop } from '../../rewrite/reading/blindSpots';
import { spelled } from '../../rewrite/text/moduleText';
import { spell } from '../../rewrite/reading/polynomial';
import { Widths } from '../../rewrite/reading/widths';
import { contains, textOf } from '../../support/source';
import type { Expression, Instance, Instantiation, Unit } from '../../syntax/ast';
import { directionOf, portDeclarationsOf } from '../../syntax/walk';
import { Variables } from '../writing/variables';
import { filled, indented } from '../writing/layout';
import { Unwritable } from '../writing/refusals';
import { widthOfPort } from './ports';
import type { Plan, Unfolding } from './unfolding';

/** By port, in the child's order. A `.*` gives the port's name in the place of an expression. */
function connectionsOf({ connections, wildcard }: Instance, child: Unit): [string, Expression | string | undefined][] {
  return child.ports.flatMap((port, position): [string, Expression | string | undefined][] => {
    const given = connections.find(({ name }, at) => (name ? name.name === port?.name : at === position));
    return port && (given || wildcard) ? [[port.name, given ? given.value : port.name]] : [];
  });
}

/** Some of the child's text, with the values that `item` gives in the place of its parameters. */
function inParentsTerms(code: string, child: Plan, item: Instantiation, depth = 0): string {
  const parameters = overridableParameters(child.text.unit);
  const declarations = new Variables(child.text);
  return code.replace(/(?<![\w$'`]|::)[a-zA-Z_][\w$]*/g, (word) => {
    const declarator = declarations.lookUp(word)?.declarator;
    if (!declarator?.value || depth > parameters.length + child.text.unit.items.length) return word;
    const given = item.parameters.find(({ name }, at) =>
      name ? name.name === word : parameters[at] === declarator,
    )?.value;
    const value = given ? textOf(given.span) : inParentsTerms(textOf(declarator.value.span), child, item, depth + 1);
    return /^[\w$']+$/.test(value) ? value : `(${value})`;
  });
}

/** A module with state is unfolded itself, and one instance of that serves all samples. */
class SharedInstance {
  private readonly wires: string[] = [];
  private readonly widths: Widths;

  constructor(
    private readonly unfolding: Unfolding,
    private readonly item: Instantiation,
    private readonly child: Plan,
  ) {
    this.widths = new Widths(child.elaboration, child.text);
  }

  lines(): string[] {
    const { copy, step, index, names, text } = this.unfolding;
    const { item, child } = this;
    const overrides = copy
      .lines({ start: item.module.span.end, end: item.instances[0].span.start })
      .join('\n')
      .trimEnd();
    const instances = item.instances.flatMap((instance) => {
      if (instance.dimensions.length > 0) throw new Unwritable('an array of instances holds state', instance.span);
      const name = instance.name?.name ?? names.take('unit');
      if (text.all('defparam').some(({ span }) => textOf(span).includes(`${name}.`)))
        throw new Unwritable(`a defparam sets a parameter of '${name}', which holds state`, instance.span);
      const connections = connectionsOf(instance, child.text.unit);
      const lines = connections.flatMap(([port, value], at) => {
        const parts = value === undefined ? [''] : this.partsFor(name, port, value);
        const [open, close] = parts.length > 1 ? '{}' : ['', ''];
        return filled(`.${port}(${open}`, parts, `${close})${at < connections.length - 1 ? ',' : ''}`, step);
      });
      return [`${child.name}${overrides} ${name} (`, ...indented(lines, step), ');'];
    });
    return [
      ...this.wires,
      `if (${index} == 0) begin : ${names.take(`${item.instances[0].name?.name ?? item.module.name}_once`)}`,
      ...indented(instances, step),
      'end',
    ];
  }

  /** What one port is connected to, the latest sample first. */
  private partsFor(instance: string, port: string, value: Expression | string): string[] {
    const { copy, declarations, locals, plan, text } = this.unfolding;
    const name = typeof value === 'string' ? value : value.kind === 'name' ? value.name : undefined;
    const code = typeof value === 'string' || name ? (locals.get(name ?? '') ?? name ?? '') : copy.render(value.span);
    const declared = name === undefined ? undefined : declarations.lookUp(name, this.item);
    const isImplicit = name !== undefined && !declared && text.unit.implicitNets && this.isNet(name);
    if (isImplicit) this.unfolding.implicitNets.add(name);
    if (this.child.shared.has(port)) return [code];

    const instances = plan.elaboration.instances.filter(
      ({ instance: { parent } }) => parent?.span.file === text.file && parent.span.start === this.item.span.start,
    );
    const inner = instances.at(0)?.scope.own({ name: port, span: this.item.span });
    const [outer] = declared ? this.unfolding.signalsOf(declared) : [];
    const fits = declared && inner?.kind === 'signal' && inner.type.width === outer?.type.width;
    const isSlice = code.endsWith(']');
    if (fits && (isSlice || outer.direction === 'input') && !plan.shared.has(declared.name))
      return [spelled(declared.name)];
    const isOneBit = inner?.kind === 'signal' && inner.type.width === 1;
    const owner = fits && outer.direction !== 'input' ? declared.scope : isImplicit && isOneBit ? text.unit : undefined;
    const local = owner ? code : this.wireFor(instance, port, code);
    return Array.from(
      { length: plan.factor },
      (_, at) => this.unfolding.pathTo(owner ?? this.item, plan.factor - 1 - at) + local,
    );
  }

  private isNet(name: string): boolean {
    return this.unfolding.plan.elaboration.bindings.signals.some((signal) => signal.name === name);
  }

  /** A wire of the port's own width, so that the samples line up. */
  private wireFor(instance: string, port: string, code: string): string {
    const { unit } = this.child.text;
    const [declared] = portDeclarationsOf(unit).flatMap((declaration) =>
      declaration.declarators.filter(({ name }) => name === port).map((declarator) => ({ declaration, declarator })),
    );
    const width = widthOfPort(this.child, this.widths, declared.declaration, declared.declarator);
    const range = spell(width) === '1' ? '' : `${inParentsTerms(this.widths.rangeText(width), this.child, this.item)} `;
    const name = this.unfolding.names.take(`${instance}_${port}`);
    const head = `wire ${declared.declaration.type.signed ? 'signed ' : ''}${range}${name}`;
    this.wires.push(
      ...(directionOf(unit, port) === 'input' ? [`${head} = ${code};`] : [`${head};`, `assign ${code} = ${name};`]),
    );
    return name;
  }
}

export function rewriteInstances(unfolding: Unfolding): void {
  const { text, plan, copy, locals } = unfolding;
  const holders = plan.elaboration.circuit.nodes.filter(({ register, memory }) => register ?? memory).map(spanInTop);
  for (const item of text.all('instantiation')) {
    const unit = plan.elaboration.context.design.library.findUnit(item.module.name, item.span.file);
    const child = unit && plan.children.get(unit);
    if (child) unfolding.replaceItem(item, new SharedInstance(unfolding, item, child).lines());
    else if (!unit && holders.some((span) => contains(item.span, span)))
      throw new Unwritable(`the cell '${item.module.name}' holds state, and has no source to unfold`, item.span);
    else if (unit)
      for (const instance of item.instances.filter(({ wildcard }) => wildcard)) {
        const star = text.tokens.find(({ image, start }) => image === '.*' && start >= instance.span.start);
        const renamed = connectionsOf(instance, unit).filter(([port, value]) => value === port && locals.has(port));
        if (star) copy.insert(star.start, renamed.map(([port]) => `.${port}(${locals.get(port)}), `).join(''));
      }
  }
}
