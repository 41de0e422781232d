// The parts of the HTTP API's answers that the console reads.

/**
 * @typedef {{id: string, url?: string, suffrage: string, role: string, seq: number, hash: string, lag: number,
 *   agreement: string}} Member
 * @typedef {{id: string, leader: string, cluster: string, epoch: number, seq: number, time: string, ready: boolean,
 *   problem?: string, members: Member[]}} Status
 * @typedef {{symbol: string, side: string, ratio: number}} Leg
 * @typedef {{bid?: string, bid_qty?: number, ask?: string, ask_qty?: number}} Market
 * @typedef {Market & {symbol: string, expiry: string, right: string, strike: string, true_market?: Market}} Series
 * @typedef {{class: string, phase: string, stock?: Market, series: Series[]}} Chain
 * @typedef {{firm: string, id: string, symbol?: string, legs?: Leg[], side?: string, price?: string, qty: number,
 *   desk?: string, reason?: string, since: string}} Order
 * @typedef {{price: string, qty: number, hidden?: boolean, orders?: Order[], attributed?: {firm: string}[]}} Level
 * @typedef {{symbol: string, bids: Level[], asks: Level[], away?: Market}} Book
 * @typedef {{legs: Leg[], type: string, bids: Level[], asks: Level[], leg_market?: Market}} Strategy
 * @typedef {{auction: number, kind: string, symbol?: string, legs?: Leg[], qty: number, started: string,
 *   reason?: string}} Auction
 * @typedef {{event: string, seq: number, at: string, symbol?: string, legs?: Leg[], price?: string, qty: number,
 *   buy_firm?: string, buy_id?: string, sell_firm?: string, sell_id?: string, rule?: string, auction?: number,
 *   kind?: string, reason?: string}} ExchangeEvent
 */

export {};
