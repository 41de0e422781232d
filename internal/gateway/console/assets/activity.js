// What has lately happened, in all classes: trades, auctions and parked orders.

import { Refusal } from './cluster.js';
import { el, empty, show, table, td } from './dom.js';
import { clock, count, instrument, spaced } from './format.js';

/** @import {Cluster} from './cluster.js' */
/** @import {Auction, ExchangeEvent, Order, Status} from './types.js' */

const MOST_ROWS = 100;
// The most commands read in one turn. On a busier exchange the page skips
// ahead, so that it stays current and costs the node little.
const MOST_COMMANDS = 20000;
/** @type {Record<string, string>} */
const KINDS = { coa: 'COA', hal: 'Flash', group: 'Group' };

export class Activity {
  #history = ''; // the cluster and epoch that the rest belongs to
  #seq = 0; // the last command read
  #skipped = 0;
  /** @type {ExchangeEvent[]} newest first */
  #trades = [];
  /** @type {Map<number, Auction>} */
  #auctions = new Map();

  /** @param {Cluster} cluster @param {Status} status @param {boolean} operator */
  async refresh(cluster, status, operator) {
    await this.#readEvents(cluster, status);
    const [running, parked] = await Promise.all([
      cluster.view('/v1/auctions'),
      operator && cluster.view('/v1/parked', { limit: String(MOST_ROWS) }),
    ]);
    this.#showTrades();
    this.#showAuctions(running.auctions ?? [], operator);
    if (parked) showParked(parked.orders ?? [], Boolean(parked.next));
    else show('parked', empty('Parked orders need an operator’s credential.'));
  }

  /**
   * Reads a closed range of the feed. Every node numbers it alike, so after a
   * failover the next range follows on with no gap or repeat.
   * @param {Cluster} cluster @param {Status} status
   */
  async #readEvents(cluster, status) {
    const history = `${status.cluster}.${status.epoch}`;
    if (history !== this.#history) {
      [this.#history, this.#seq, this.#skipped, this.#trades] = [history, 0, 0, []];
      this.#auctions.clear();
    }
    if (status.seq <= this.#seq) return;
    const from = Math.max(this.#seq, status.seq - MOST_COMMANDS) + 1;
    const feed = await cluster.text(`/v1/events?from=${from}&to=${status.seq}&kind=trade,auction_started,auction_ended`)
      .catch((error) => {
        if (error instanceof Refusal && error.status === 410) return ''; // pruned: go on from now
        throw error;
      });
    if (this.#seq) this.#skipped += from - 1 - this.#seq;
    this.#seq = status.seq;
    for (const [, data] of feed.matchAll(/^data: (\{.*)$/gm)) this.#take(JSON.parse(data));
  }

  /** @param {ExchangeEvent} e */
  #take(e) {
    const { auction = 0, kind = '' } = e;
    if (e.event === 'trade') {
      if (this.#trades.unshift(e) > MOST_ROWS) this.#trades.pop();
    } else if (e.event === 'auction_started') {
      this.#auctions.set(auction, { ...e, auction, kind, started: e.at });
      if (this.#auctions.size > MOST_ROWS) this.#auctions.delete(Math.min(...this.#auctions.keys()));
    } else if (e.event === 'auction_ended') {
      const ended = this.#auctions.get(auction);
      if (ended) ended.reason = e.reason;
    }
  }

  #showTrades() {
    const rows = this.#trades.map((t) => el('tr', {},
      td('soft', clock(t.at)), td('', instrument(t)), td('number', count(t.qty)), td('number.strong', t.price),
      party(t.buy_firm, t.buy_id), party(t.sell_firm, t.sell_id), td('soft.wide', spaced(t.rule))));
    show('tape-note', this.#skipped ? `skipped ${count(this.#skipped)} commands to keep up` : '');
    show('tape', table(['Time', 'Series', 'Qty|number', 'Price|number', 'Buyer|wide', 'Seller|wide', 'Rule|wide'], rows, 'No recent trade.'));
  }

  /** @param {Auction[]} running @param {boolean} operator */
  #showAuctions(running, operator) {
    const all = new Map([...running.map((a) => /** @type {[number, Auction]} */ ([a.auction, a])), ...this.#auctions]);
    const live = new Set(running.map((a) => a.auction));
    const rows = [...all.values()].sort((a, b) => b.auction - a.auction).slice(0, MOST_ROWS).map((a) =>
      el('tr', operator ? { 'data-auction': String(a.auction) } : {},
        td('number', operator ? el('button.link.accent', { type: 'button', title: `Explain auction ${a.auction}` }, a.auction) : a.auction),
        td('soft.wide', clock(a.started)), td('', KINDS[a.kind] ?? a.kind), td('wrap', instrument(a)), td('number', count(a.qty)),
        td('soft', live.has(a.auction) && !a.reason ? el('span.pill.unsure', {}, 'running') : spaced(a.reason ?? 'ended'))));
    show('auctions', table(['No.|number', 'Started|wide', 'Kind', 'Instrument', 'Qty|number', 'End'], rows, 'No recent auction.'));
  }
}

/** @param {string | undefined} firm @param {string | undefined} id @returns {HTMLElement} */
function party(firm, id) {
  return el('td.wide.party', { title: firm ? `${firm} ${id}` : '' }, firm ?? '–', el('span.soft', {}, id ? ` ${id}` : ''));
}

/** @param {Order[]} orders @param {boolean} more */
function showParked(orders, more) {
  const rows = orders.map((o) => el('tr', {},
    td('soft.wide', clock(o.since)), td('wrap', o.firm, el('span.soft', {}, ` ${o.id}`)),
    td('wrap', `${o.side ?? ''} ${count(o.qty)} of ${instrument(o)} at ${o.price ?? 'market'}`),
    td('', o.desk), td('soft', spaced(o.reason))));
  show('parked-count', rows.length ? `${more ? 'oldest ' : ''}${rows.length}` : '');
  show('parked', table(['Since|wide', 'Order', 'Terms', 'Desk', 'Why'], rows, 'No order is parked.'));
}
