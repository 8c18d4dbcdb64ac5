import { spelled, type ModuleText } from '../../rewrite/text/moduleText';
import { textOf, type TextEdit } from '../../support/source';
import type { Expression, Item, Statement } from '../../syntax/ast';
import { findAll, walk, withoutParentheses, type SyntaxNode } from '../../syntax/walk';
import { Variables } from './variables';
import { chained, governed, indented } from './layout';
import { Unwritable } from './refusals';

const beyond = ({ span }: SyntaxNode): Unwritable =>
  new Unwritable('a macro holds code that cannot be spelled out', span);

const isBalanced = (code: string): boolean => code.split('(').length === code.split(')').length;

/** Macros wrap each argument in parentheses, which a whole value does not need. */
const bare = (expression: Expression): string => expressionText(withoutParentheses(expression));

function expressionText(expression: Expression): string {
  const { span } = expression;
  if (span.origin === 'typed') return textOf(span);
  const of = expressionText;
  // The tokens of a macro's body stand at its use, and those of an argument at their own text.
  const isArgument = !textOf(span).includes('`') && isBalanced(textOf(span));
  switch (expression.kind) {
    case 'name':
      return (expression.package ? `${expression.package}::` : '') + spelled(expression.name);
    case 'number': {
      const { sizing, width, signed, value, xBits, zBits } = expression;
      if (isArgument) return textOf(span);
      if ((xBits | zBits) !== 0n) throw beyond(expression);
      if (sizing === 'fill') return `'${value}`;
      return sizing === 'unsized' && signed
        ? `${value}`
        : `${sizing === 'sized' ? width : ''}'${signed ? 's' : ''}d${value}`;
    }
    case 'parentheses':
      return /^(name|number|index|member)$/.test(expression.inner.kind)
        ? of(expression.inner)
        : `(${bare(expression)})`;
    case 'unary':
      return expression.operator + (expression.operand.kind === 'unary' ? ' ' : '') + of(expression.operand);
    case 'binary':
      return `${of(expression.left)} ${expression.operator} ${of(expression.right)}`;
    case 'conditional':
      return `${of(expression.condition)} ? ${of(expression.whenTrue)} : ${of(expression.whenFalse)}`;
    case 'member':
      return `${of(expression.base)}.${expression.member.name}`;
    case 'index':
      return `${of(expression.base)}[${bare(expression.index)}]`;
    case 'partSelect':
      return `${of(expression.base)}[${of(expression.left)}${expression.mode}${of(expression.right)}]`;
    case 'concatenation':
      return `{${expression.parts.map(bare).join(', ')}}`;
    case 'replication':
      return `{${of(expression.count)}${of(expression.operand)}}`;
    case 'systemCall':
      return `${expression.name}(${expression.arguments.map(bare).join(', ')})`;
    default:
      if (isArgument) return textOf(span);
      throw beyond(expression);
  }
}

const statementsOf = (statement: Statement): Statement[] =>
  statement.kind === 'block' && statement.declarations.length === 0
    ? statement.statements.flatMap(statementsOf)
    : [statement];

function statementLines(statement: Statement, step: string): string[] {
  const inner = (body: Statement): string[][] => statementsOf(body).map((each) => statementLines(each, step));
  switch (statement.kind) {
    case 'assignment':
      return [`${bare(statement.target)} ${statement.operator} ${bare(statement.value)};`];
    case 'block':
      if (statement.declarations.length > 0) throw beyond(statement);
      return ['begin', ...indented(inner(statement).flat(), step), 'end'];
    case 'if': {
      const arms: [string, string[][]][] = [];
      let rest: Statement[] = [statement];
      for (let [only] = rest; rest.length === 1 && only.kind === 'if'; [only] = rest) {
        // A second, empty statement brings the `begin` that keeps an inner `if` from taking this one's `else`.
        const fence = findAll(only.then, 'if').length > 0 ? [[]] : [];
        arms.push([`${arms.length > 0 ? 'else ' : ''}if (${bare(only.condition)})`, [...inner(only.then), ...fence]]);
        rest = only.else ? statementsOf(only.else) : [];
      }
      return chained(rest.length > 0 ? [...arms, ['else', rest.flatMap(inner)]] : arms, step);
    }
    default:
      throw beyond(statement);
  }
}

function itemLines(item: Item, step: string): string[] {
  if (item.kind === 'continuous') return item.assignments.map((each) => `assign ${statementLines(each, step)[0]}`);
  if (item.kind !== 'process') throw beyond(item);
  const { keyword, body } = item;
  const events = body.kind === 'timed' ? body.events : undefined;
  const list = events?.map(({ edge, signal }) => [edge, bare(signal)].filter(Boolean).join(' ')).join(' or ');
  const statements = statementsOf(body.kind === 'timed' && events ? body.body : body);
  const head = events ? `${keyword} @${list ? `(${list})` : '*'}` : keyword;
  return governed(
    head,
    statements.map((each) => statementLines(each, step)),
    step,
  );
}

/**
 * Spells out the macro uses that hide a process, an assignment or a signal's name, so that a copy of the module can be
 * edited like any other. Macros that stand for constants stay.
 */
export function macroExpansions(text: ModuleText): TextEdit[] {
  const declarations = new Variables(text);
  const hidesSignal = (expression: Expression): boolean =>
    findAll(expression, 'name').some(
      (name) => name.span.origin !== 'typed' && declarations.of(name)?.declaration.role === 'signal',
    );
  const edits: TextEdit[] = [];
  const put = ({ start, end }: SyntaxNode['span'], lines: string[]): false => {
    edits.push({ start, end, text: indented(lines, text.indentAt(start)).join(text.lineEnding).trimStart() });
    return false;
  };
  const step = text.indentStep();
  walk(text.unit, (node) => {
    if (node.span.origin !== 'macro' || node.span.file !== text.file) return true;
    if (node.kind === 'process' || node.kind === 'continuous') return put(text.extentOf(node), itemLines(node, step));
    if (node.kind === 'assignment' || node.kind === 'if' || node.kind === 'block')
      return findAll(node, 'assignment').length > 0 && put(node.span, statementLines(node, step));
    return isOperation(node) && hidesSignal(node) ? put(node.span, [expressionText(node)]) : true;
  });
  return edits;
}

const isOperation = (node: SyntaxNode): node is Expression =>
  /^(name|parentheses|unary|binary|conditional|member|index|partSelect|concatenation|replication)$/.test(node.kind);
