import type { Requests } from '../protocol/messages';
import { URGENCY } from './analyst';
import { cursorAt } from './cursor';
import { STAGE } from './openFile';
import { checkAgainstCommit, measure } from './outsideTools';
import { overviewOf } from './overview';
import { proposeEdit } from './proposals';
import type { Session } from './session';

type Handlers = {
  [K in keyof Requests]: (session: Session, params: Requests[K][0], signal: AbortSignal) => Promise<Requests[K][1]>;
};

export const EXTENSION_REQUESTS: Handlers = {
  async 'hdlRetime/overview'(session, { uri, isSettled }) {
    const file = session.fileOf({ uri });
    await file?.reach(isSettled ? STAGE.suggested : STAGE.described);
    return file ? overviewOf(file) : { modules: [] };
  },

  'hdlRetime/cursor': (session, { uri, position }) => cursorAt(session, uri, position),

  'hdlRetime/propose': (session, ticket, signal) => proposeEdit(session, ticket, { signal }),

  'hdlRetime/pickInstance'(session, { module, path }) {
    session.change({ kind: 'instance', module, path });
    return Promise.resolve(null);
  },

  async 'hdlRetime/graph'(session, { subject, query }, signal) {
    const file = session.fileOf(subject);
    await file?.reach(STAGE.described);
    if (!file) return null;
    // The slider's curve takes many edits to work out, and nothing else should wait for it.
    const isSlow = query.kind === 'curve' || query.kind === 'remedies';
    // The view asks for the suggested edit by itself after each change, and a hover must not wait for that.
    const isSuggestion = query.kind === 'arrangement' && query.check && query.request.kind === 'retime';
    const urgency = (): number => (isSlow ? URGENCY.idle : isSuggestion ? URGENCY.focused : URGENCY.asked);
    const asking = { signal: AbortSignal.any([signal, file.unchanged]), urgency };
    return session.analyst.ask('graph', [{ file: file.path, name: subject.module }, query], asking);
  },

  'hdlRetime/forecast': ({ analyst }, id, signal) =>
    analyst.ask('forecast', [id], { signal, urgency: () => URGENCY.idle }),

  'hdlRetime/measure': measure,

  'hdlRetime/checkAgainstCommit': checkAgainstCommit,

  'hdlRetime/targets': ({ analyst }, _, signal) => analyst.ask('targets', [], { signal }),
};
