import { append } from '../../support/collections';
import { unsupported } from '../../support/diagnostics';
import type { Connection, Expression, Item } from '../../syntax/ast';
import { rootOf } from '../../syntax/walk';
import { integerOf } from '../expressions/constants';
import { attempt, type Context, type Design } from '../context';

/** A parameter's value from outside, with the place where it was written. */
export interface Setting {
  connection: Connection;
  context: Context;
}

function pathOf(expression: Expression, context: Context): string {
  if (expression.kind === 'name') return expression.name;
  if (expression.kind === 'member') return `${pathOf(expression.base, context)}.${expression.member.name}`;
  if (expression.kind === 'index')
    return `${pathOf(expression.base, context)}[${integerOf(expression.index, context)}]`;
  throw unsupported(expression.span, "This target of a 'defparam'");
}

/** Files each `defparam` under the full name of its instance, where that finds it when it is opened. */
export function noteDefparams(items: Item[], context: Context): void {
  const { design, instance, scope } = context;
  for (const item of items)
    for (const { target, value, span } of item.kind === 'defparam' ? item.assignments : [])
      attempt(context, span, () => {
        const root = rootOf(target);
        if (target.kind !== 'member' || root.kind !== 'name') throw unsupported(span, "This target of a 'defparam'");
        const owner = scope.ownerOf(root.name);
        const written = pathOf(target.base, context);
        const path =
          !owner && root.name === instance.module
            ? written.slice(root.name.length + 1)
            : (owner ?? scope).prefix + written;
        append(design.defparams, instance.path + path, { connection: { span, name: target.member, value }, context });
      });
}

export function takeDefparams(path: string, design: Design): Setting[] {
  const settings = design.defparams.get(path) ?? [];
  design.defparams.delete(path);
  return settings;
}

export function reportUnusedDefparams(design: Design): void {
  for (const { connection } of [...design.defparams.values()].flat())
    design.diagnostics.push(
      unsupported(connection.span, "A 'defparam' for anything but an instance below it").diagnostic,
    );
}
