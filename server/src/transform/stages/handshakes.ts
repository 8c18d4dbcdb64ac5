import type { Circuit, Node } from '../../circuit/circuit';
import type { Control } from './controls';

/** Two flags that go opposite ways: one offers a transfer, and the other takes it or holds it off. */
export interface Handshake {
  offer: string;
  answer: string;
}

const OFFERS = new Set(['valid', 'vld', 'val', 'req', 'request', 'stb', 'strobe', 'cyc', 'psel', 'penable', 'irdy']);
const ANSWERS = new Set(['ready', 'rdy', 'ack', 'gnt', 'grant', 'stall', 'wait', 'waitrequest', 'busy', 'trdy']);
/** What a FIFO's or a core's user looks at before it sends a command, whatever that is called. */
const COMMAND_PAIRS: [RegExp, RegExp][] = [
  [/(^|_)(push|wr|write|we|wen|enq)(_|$)/, /(^|_)full(_|$)/],
  [/(^|_)(pop|rd|read|re|ren|deq)(_|$)/, /(^|_)empty(_|$)/],
  [/(^|_)(wr|write|start|go|init|next)(_|$)/, /(^|_)(busy|ready|rdy)(_|$)/],
];
const DIRECTION_WORDS = new Set(['i', 'o', 'n', 'ni', 'no']);

const snakeCase = ({ name = '' }: Node): string => name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();

/** The rest of a name that holds one of `words`, with AXI's channel letters: `s_axi_awvalid` gives `s axi aw`. */
function channelOf(port: Node, words: Set<string>): string[] | undefined {
  const parts = snakeCase(port)
    .replace(/(?<=^|_)(t|aw|ar|w|r|b|p|h|in|out|i|o)(valid|ready)/, '$1_$2')
    .split('_');
  return parts.some((part) => words.has(part))
    ? parts.filter((part) => !words.has(part) && !DIRECTION_WORDS.has(part))
    : undefined;
}

/**
 * A handshake that later outputs would break. An incoming `ready` that stalls the whole module is none, since the new
 * stages stall with it.
 */
export function handshakeIn({ inputs, outputs }: Circuit, enable: Control | undefined): Handshake | undefined {
  const [incoming, outgoing] = [inputs, outputs].map((ports) => ports.filter(({ value }) => value === undefined));
  const pairs = [
    ...incoming.flatMap((offer) => outgoing.map((answer) => ({ offer, answer }))),
    ...outgoing.flatMap((offer) => incoming.map((answer) => ({ offer, answer }))),
  ].filter(({ offer, answer }) => offer.width === answer.width && answer.name !== enable?.port);
  const scored = pairs.flatMap(({ offer, answer }) => {
    const [offered, answered] = [channelOf(offer, OFFERS), channelOf(answer, ANSWERS)];
    const isCommand =
      offer.op === 'input' &&
      offer.width === 1 &&
      COMMAND_PAIRS.some(([command, status]) => command.test(snakeCase(offer)) && status.test(snakeCase(answer)));
    const isRequest = /req$/.test(snakeCase(offer)) && snakeCase(offer).replace(/req$/, 'ack') === snakeCase(answer);
    const isOneChannel = isRequest || (offered !== undefined && offered.join() === answered?.join());
    const isPair = isOneChannel || isCommand || (offered && answered && offer.width === 1);
    return isPair ? [{ offer: offer.name ?? '', answer: answer.name ?? '', isOneChannel }] : [];
  });
  return scored.find(({ isOneChannel }) => isOneChannel) ?? scored.at(0);
}
