import {
  CodeActionKind,
  CodeActionTriggerKind,
  LSPErrorCodes,
  ResponseError,
  type CodeAction,
  type CodeActionParams,
  type Range,
} from 'vscode-languageserver';
import type { Offer, Refusal } from '../protocol/edits';
import { COMMANDS, OUTDATED_MESSAGE, type EditorProposal } from '../protocol/messages';
import type { EditTicket, ModuleVersion } from '../protocol/overview';
import { plainMessage } from '../protocol/plainText';
import { Cancelled } from '../support/cancellation';
import { severityOf } from '../support/diagnostics';
import { URGENCY, type Asking } from './analyst';
import { diagnosticOf, marksOf, silencingEdit, type ShownMark } from './diagnostics';
import { STAGE, type OpenFile } from './openFile';
import { findSpot, spotAt } from './pointing';
import { proposeEdit, workspaceEditOf } from './proposals';
import { compare, holds, sharesLine } from './ranges';
import type { Session } from './session';

export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite];

/** How long a menu waits for the figures in its titles. What takes longer is worked out once it is chosen. */
const PATIENCE_MS = { fix: 8000, refactoring: 300, refactoringAskedFor: 3000 };

/** What the actions at a range are about. */
interface Subject {
  version: ModuleVersion;
  /** Absent for the module as a whole. */
  node?: number;
  mark?: ShownMark;
}

/** `outcome` is absent where it was not worked out in time. */
interface Candidate {
  offer: Offer;
  ticket: EditTicket;
  outcome?: EditorProposal | Refusal;
}

function subjectAt(file: OpenFile, range: Range, marks: ShownMark[]): Subject | undefined {
  const own = file.moduleAt(range.start) ?? file.moduleAt(range.end);
  const snapshot = own && !own.isStale ? file.current(own.state.snapshot) : undefined;
  const paths = marks.filter(({ node }) => node !== undefined);
  const mark = paths.find((each) => holds(each.range, range.start)) ?? paths.at(0);
  // A cursor on an operator or a register means that one; on a marked path's end, or anywhere else, the path.
  const spot = snapshot && spotAt(snapshot, range.start);
  const isOnSpot = spot && compare(range.end, spot.range.end) <= 0;
  const marked = mark?.module && file.current(mark.module.state.snapshot)?.summary.module;
  if (marked && !(isOnSpot && mark.module?.name === own?.name)) return { version: marked, node: mark.node, mark };
  if (!snapshot) return undefined;
  const { module: version } = snapshot.summary;
  if (isOnSpot) return { version, node: spot.node, mark };
  const lastLine = range.end.character === 0 ? Math.max(range.start.line, range.end.line - 1) : range.end.line;
  const isHeader = own && holds(own.nameRange, range.start);
  const slowest = isHeader ? undefined : findSpot(snapshot, (line) => range.start.line <= line && line <= lastLine);
  return { version, node: slowest?.node };
}

/** Gives each its outcome, for as long as the patience lasts. False if the module has changed meanwhile. */
async function workOut(
  session: Session,
  candidates: Candidate[],
  patienceMs: number | undefined,
  asking: Asking & { signal: AbortSignal },
): Promise<boolean> {
  const deadline = new AbortController();
  const timer = patienceMs === undefined ? undefined : setTimeout(() => deadline.abort(), patienceMs);
  const signal = AbortSignal.any([asking.signal, deadline.signal]);
  try {
    for (const candidate of candidates) {
      const outcome = await proposeEdit(session, candidate.ticket, { ...asking, signal });
      if (outcome.kind === 'outdated') return false;
      candidate.outcome = outcome;
    }
  } catch (error) {
    if (!(error instanceof Cancelled) || asking.signal.aborted) throw error;
  } finally {
    clearTimeout(timer);
  }
  return true;
}

function actionsOf(session: Session, { offer, ticket, outcome }: Candidate): CodeAction[] {
  const { capabilities, isExtension } = session.client;
  const { disabledSupport, dataSupport, resolveSupport } = capabilities.textDocument?.codeAction ?? {};
  const behaviour = outcome?.kind === 'proposal' ? outcome.behaviour : undefined;
  const isFix = offer.role === 'fix' && behaviour === undefined;
  const kind = isFix ? CodeActionKind.QuickFix : CodeActionKind.RefactorRewrite;
  const command = { title: 'Preview', command: COMMANDS.preview, arguments: [ticket] };
  if (!outcome) return [{ title: `${offer.title}…`, kind, command }];
  if (outcome.kind === 'refusal')
    return disabledSupport ? [{ title: offer.title, kind, disabled: { reason: plainMessage(outcome.reason) } }] : [];
  const title = behaviour === undefined ? outcome.title : `${outcome.title} (changes behaviour)`;
  // The preview says first how behaviour changes; an editor that applies an edit unseen has only the title for that.
  if (isExtension && !isFix) return [{ title, kind, command }];
  const fullTitle = behaviour === undefined ? title : `${behaviour} ${outcome.title}`;
  // An edit that is fetched when it is chosen cannot be older than the text.
  return dataSupport && resolveSupport?.properties.includes('edit')
    ? [{ title: fullTitle, kind, data: ticket }]
    : [{ title: fullTitle, kind, edit: workspaceEditOf(session, outcome) }];
}

async function editActions(
  session: Session,
  { version, node, mark }: Subject,
  { only, triggerKind }: CodeActionParams['context'],
  signal: AbortSignal,
): Promise<CodeAction[] | undefined> {
  const { analyst, client } = session;
  const isUnasked = triggerKind === CodeActionTriggerKind.Automatic;
  const asking = { signal, urgency: () => (isUnasked ? URGENCY.idle : URGENCY.asked) };
  const offers = await analyst.ask('offers', [version, node], asking);
  if (!Array.isArray(offers)) return undefined;
  const candidatesFor = (role: Offer['role'], kind: string): Candidate[] =>
    offers
      .filter((offer) => offer.role === role && isWanted(kind, only))
      .map((offer) => ({ offer, ticket: { module: version, request: offer.request } }));
  const fixes = candidatesFor('fix', CodeActionKind.QuickFix);
  const refactorings = isUnasked ? [] : candidatesFor('refactoring', CodeActionKind.RefactorRewrite);
  const isCurrent =
    (await workOut(session, fixes, client.isExtension ? PATIENCE_MS.fix : undefined, asking)) &&
    (await workOut(session, refactorings, only ? PATIENCE_MS.refactoringAskedFor : PATIENCE_MS.refactoring, asking));
  if (!isCurrent) return undefined;

  // Two requests can come to one edit.
  const all = [...fixes, ...refactorings].flatMap((candidate) => actionsOf(session, candidate));
  const actions = all.filter(({ title }, index) => all.findIndex((each) => each.title === title) === index);
  const retimings = fixes.filter(({ offer: { request } }) => request.kind === 'here' || request.kind === 'retime');
  const best = retimings.find(({ outcome }) => outcome?.kind === 'proposal');
  // VS Code leaves a disabled quick fix out of its menu, and with it the reason.
  const explained = best ?? (mark && retimings.find(({ outcome }) => outcome?.kind === 'refusal'));
  if (explained && client.isExtension) {
    const title = best ? `Preview '${best.offer.title}'…` : 'Why can no register move here?';
    const command = { title, command: COMMANDS.preview, arguments: [explained.ticket] };
    actions.splice(best ? retimings.length : 0, 0, { title, kind: CodeActionKind.QuickFix, command });
  }
  const diagnostics = mark && [diagnosticOf(mark, session)];
  const preferred = best?.outcome?.kind === 'proposal' && mark ? best.outcome.title : undefined;
  return actions.map((action) =>
    action.kind === CodeActionKind.QuickFix && diagnostics
      ? { ...action, diagnostics, isPreferred: action.title === preferred }
      : action,
  );
}

const isWanted = (kind: string, only: string[] | undefined): boolean =>
  !only || only.some((each) => each === '' || kind === each || kind.startsWith(`${each}.`));

function silencingActions(session: Session, file: OpenFile, marks: ShownMark[]): CodeAction[] {
  const byCode = new Map(marks.filter(({ code }) => severityOf[code] !== 'error').map((mark) => [mark.code, mark]));
  return [...byCode.values()].map((mark) => ({
    title: `Silence '${mark.code}' on this line`,
    kind: CodeActionKind.QuickFix,
    diagnostics: [diagnosticOf(mark, session)],
    edit: workspaceEditOf(session, { edits: [{ file: file.path, edits: [silencingEdit(mark, file)] }] }),
  }));
}

export async function codeActions(
  session: Session,
  { textDocument, range, context }: CodeActionParams,
  cancelled: AbortSignal,
): Promise<CodeAction[]> {
  const file = session.fileOf(textDocument);
  if (!file) return [];
  const signal = AbortSignal.any([cancelled, file.unchanged]);
  const isUnasked = context.triggerKind === CodeActionTriggerKind.Automatic;
  // The rest of the index may yet change the module, so what is outdated is begun again.
  for (;;) {
    await file.reach(STAGE.described);
    if (signal.aborted) throw new Cancelled();
    const { revision } = session;
    const marks = marksOf(file).filter((mark) => sharesLine(mark.range, range));
    const subject = subjectAt(file, range, marks);
    // A light bulb on every line would nag.
    const work = (): Promise<CodeAction[] | undefined> =>
      subject && (subject.mark || !isUnasked) ? editActions(session, subject, context, signal) : Promise.resolve([]);
    const actions = await (isUnasked ? work() : session.client.withProgress('Working out edits', work));
    if (!actions) session.refreshAll();
    else if (revision === session.revision)
      return [
        ...actions,
        ...(isWanted(CodeActionKind.QuickFix, context.only) ? silencingActions(session, file, marks) : []),
      ];
  }
}

export async function resolveCodeAction(
  session: Session,
  action: CodeAction,
  signal: AbortSignal,
): Promise<CodeAction> {
  if (action.data === undefined) return action;
  const outcome = await proposeEdit(session, action.data as EditTicket, { signal });
  if (outcome.kind === 'proposal') return { ...action, edit: workspaceEditOf(session, outcome) };
  session.client.say(OUTDATED_MESSAGE);
  throw new ResponseError(LSPErrorCodes.ContentModified, OUTDATED_MESSAGE);
}
