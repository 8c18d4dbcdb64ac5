import type { Node } from '../circuit/circuit';
import type { Span } from '../support/source';
import type { Assignment, Expression } from '../syntax/ast';
import type { Scope, Signal } from './scope';
import type { Size } from './types';

/** A node that is the value of an expression in the text. */
export interface ExpressionBinding {
  syntax: Expression;
  /** With the parentheses around it. */
  outer: Span;
  /** The width and sign that its context gave it. */
  size: Size;
  /** It would mean the same anywhere in its module or generate block: it uses no temporary, and no local name. */
  portable: boolean;
  scope: Scope;
}

/** A node that is the value which an assignment gives to one of its targets. */
export interface WriteBinding {
  statement: Assignment;
  target: Expression;
  /** Absent when the value is cut from one that is shared with other targets. */
  value?: Expression;
  signal: Signal;
}

/** The way back from the top module's nodes to its text, for those who edit it. */
export class Bindings {
  readonly signals: Signal[] = [];
  readonly expressions = new Map<Node, ExpressionBinding>();
  /** Nodes that read a signal's settled value by name. */
  readonly reads = new Map<Node, { signal: Signal; syntax: Expression; inSubroutine: boolean }>();
  readonly writes = new Map<Node, WriteBinding>();
  /** For each register, the writes that its guards set it by; undefined for a guard that holds. */
  readonly guardWrites = new Map<Node, (Node | undefined)[]>();
  readonly initialWrites = new Map<Signal, WriteBinding[]>();
  /** Mentions of signals that are understood, though no node stands for them. */
  readonly understood = new Set<Span>();
  /** Expressions at input ports that are narrower than the port, where tools differ in the value. */
  readonly narrowInputs: Span[] = [];
  /** The statements and items that count at these parameters. */
  readonly elaborated = new Set<Span>();
}
