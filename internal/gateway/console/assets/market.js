// One class's markets: its option chain, the depth of one series, and its complex book.

import { choices, el, empty, show, table, td } from './dom.js';
import { count, instrument, market, spaced } from './format.js';

/** @import {Cluster} from './cluster.js' */
/** @import {Book, Chain, Level, Market, Series, Strategy} from './types.js' */

const DEPTH_LEVELS = 12;
const MOST_STRATEGIES = 100;
const HIDDEN_HINT = 'Hidden from the public: a penny price, or all or none';

export class Markets {
  /** The series or stock whose depth is shown. */
  symbol = '';

  /** @param {Cluster} cluster @param {boolean} operator */
  async refresh(cluster, operator) {
    /** @type {{class: string, series: number}[]} */
    const classes = (await cluster.view('/v1/classes')).classes ?? [];
    const largest = classes.toSorted((a, b) => b.series - a.series)[0];
    const name = choices('class', classes.map((c) => c.class), largest?.class);
    if (!name) {
      choices('expiry', []);
      for (const id of ['chain', 'depth', 'complex']) show(id, empty('No class is listed yet.'));
      return;
    }
    const hidden = String(operator);
    const [chain, complex] = await Promise.all([
      cluster.view('/v1/chain', { class: name, hidden }),
      cluster.view('/v1/complex', { class: name, hidden, limit: String(MOST_STRATEGIES) }),
    ]);
    this.#showChain(chain);
    showComplex(complex.strategies ?? [], Boolean(complex.next));
    showDepth(await cluster.view(`/v1/books/${this.symbol}`, { hidden, depth: String(DEPTH_LEVELS) }));
  }

  /** @param {Chain} chain */
  #showChain(chain) {
    const all = chain.series ?? [];
    const expiry = choices('expiry', [...new Set(all.map((s) => s.expiry))]);
    const series = all.filter((s) => s.expiry === expiry);
    if (this.symbol !== chain.class && !series.some((s) => s.symbol === this.symbol)) {
      this.symbol = series[Math.floor(series.length / 4)]?.symbol ?? chain.class; // a call near the middle strike
    }
    const strikes = [...new Set(series.map((s) => s.strike))].sort((a, b) => Number(a) - Number(b));
    const byName = new Map(series.map((s) => [s.right + s.strike, s]));
    const rows = strikes.map((strike) =>
      el('tr', {}, ...this.#quote(byName.get(`call${strike}`)), td('strike', strike), ...this.#quote(byName.get(`put${strike}`))));
    /** @type {(right: string) => string[]} */
    const headings = (right) => ['Size|number.size', `${right} bid|number`, `${right} ask|number`, 'Size|number.size'];
    show('chain', table([...headings('Call'), 'Strike|strike', ...headings('Put')], rows, 'This class has no series.'));
    show('class-state',
      el('button.link', { type: 'button', 'data-symbol': chain.class }, `Stock ${market(chain.stock)}`),
      el(`span.pill.${chain.phase === 'open' ? 'good' : 'unsure'}`, {}, chain.phase));
  }

  /** @param {Series | undefined} s @returns {HTMLElement[]} */
  #quote(s) {
    if (!s) return [td('size'), td(''), td(''), td('size')];
    /** @type {(classes: string, content: Node | string) => HTMLElement} */
    const cell = (classes, content) =>
      el(`td.number.${classes}.${s.symbol === this.symbol ? 'chosen' : ''}`, { 'data-symbol': s.symbol }, content);
    /** @type {(side: 'bid' | 'ask') => HTMLElement} */
    const price = (side) => {
      const better = s.true_market?.[side] && s.true_market[side] !== s[side];
      const title = instrument(s) + (better ? `: the true ${side} is ${s.true_market?.[side]}` : '');
      return cell(side, el(`button.link.${better ? 'hidden' : ''}`, { type: 'button', title }, s[side] ?? '–'));
    };
    return [cell('size', count(s.bid_qty)), price('bid'), price('ask'), cell('size', count(s.ask_qty))];
  }
}

/** @param {Book} book */
function showDepth(book) {
  const [bids, asks] = [book.bids ?? [], book.asks ?? []];
  const largest = String(Math.max(...[...bids, ...asks].map((level) => level.qty)));
  /** @type {(side: string) => (level: Level) => HTMLElement} */
  const row = (side) => (level) => el(`tr.${level === bids[0] ? 'touch' : ''}`, {},
    td(`number.${side}`, levelPrice(level)), td('number', count(level.qty)),
    td(`meter.${side}`, el('progress', { value: String(level.qty), max: largest, 'aria-hidden': 'true' })),
    td('soft.wrap', firms(level)));
  const rows = [...asks.toReversed().map(row('ask')), ...bids.map(row('bid'))];
  show('depth-symbol', instrument(book), el('span.soft', {}, book.away ? `away ${market(book.away)}` : ''));
  show('depth', table(['Price|number', 'Size|number', '', 'Firms'], rows, 'Nothing rests in this book.'));
}

/** @param {Strategy[]} strategies @param {boolean} more */
function showComplex(strategies, more) {
  const rows = strategies.map((s) => {
    const [bid, ask] = [s.bids?.[0], s.asks?.[0]];
    return el('tr', {}, td('wrap', instrument(s)), td('soft.wide', spaced(s.type)),
      td('number.size', count(bid?.qty)), td('number.bid', levelPrice(bid)),
      td('number.ask', levelPrice(ask)), td('number.size', count(ask?.qty)), td('number.soft.wide', market(s.leg_market)));
  });
  show('complex-count', rows.length ? `${more ? 'first ' : ''}${rows.length} ${rows.length > 1 ? 'strategies' : 'strategy'}` : '');
  show('complex', table(
    ['Strategy', 'Type|wide', 'Size|number.size', 'Bid|number', 'Ask|number', 'Size|number.size', 'From the legs|number.wide'],
    rows, 'No complex order rests in this class.'));
}

/** @param {Level | undefined} level @returns {Node | string} */
function levelPrice(level) {
  return level?.hidden ? el('span.hidden', { title: HIDDEN_HINT }, level.price) : (level?.price ?? '–');
}

/** @param {Level} level @returns {string} */
function firms(level) {
  const most = 5;
  const names = [...new Set((level.orders ?? level.attributed ?? []).map((order) => order.firm))];
  return names.slice(0, most).join(' ') + (names.length > most ? ` +${names.length - most}` : '');
}
