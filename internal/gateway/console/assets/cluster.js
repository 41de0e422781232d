// The connection to the cluster: one node at a time, and another when that fails.

/** @import {Status} from './types.js' */

const TOKEN_KEY = 'strikebook-token';
const STATUS_TIMEOUT_MS = 2000;
const VIEW_TIMEOUT_MS = 10000;

/** A node's own answer that it will not do something. */
export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Cluster {
  /** The node in use. */
  url = location.origin;
  /** @type {string[]} every member's URL, as last heard */
  members = [];

  /** @returns {string} */
  get token() {
    return sessionStorage.getItem(TOKEN_KEY) ?? '';
  }

  /** @param {string} token */
  set token(token) {
    sessionStorage.setItem(TOKEN_KEY, token);
  }

  /**
   * Returns the status of a node that is ready, which is the one in use if it
   * can be. With none ready it settles for any that answers.
   * @returns {Promise<Status>}
   */
  async status() {
    /** @type {{url: string, status: Status} | undefined} */
    let best;
    let failure;
    for (const url of new Set([this.url, ...this.members])) {
      try {
        const status = await (await this.#fetch(url + '/v1/status', STATUS_TIMEOUT_MS)).json();
        if (!best || status.ready) best = { url, status };
        if (status.ready) break;
      } catch (error) {
        if (!(failure instanceof Refusal)) failure = error;
      }
    }
    if (!best) throw failure;
    this.url = best.url;
    const known = (best.status.members ?? []).flatMap((member) => member.url?.replace(/\/$/, '') || []);
    if (known.length) this.members = known;
    return best.status;
  }

  /**
   * Reads a view from the node's own state, which works with no leader too.
   * @param {string} path @param {Record<string, string>} query @returns {Promise<any>}
   */
  async view(path, query = {}) {
    return JSON.parse(await this.text(`${path}?${new URLSearchParams({ ...query, stale: 'true' })}`));
  }

  /** @param {string} path @param {number} timeoutMs @returns {Promise<string>} */
  async text(path, timeoutMs = VIEW_TIMEOUT_MS) {
    return (await this.#fetch(this.url + path, timeoutMs)).text();
  }

  /** @param {string} url @param {number} timeoutMs @returns {Promise<Response>} */
  async #fetch(url, timeoutMs) {
    const response = await fetch(url, {
      headers: this.token ? { Authorization: `Bearer ${this.token}` } : {},
      cache: 'no-store',
      signal: AbortSignal.timeout(timeoutMs),
    });
    if (response.ok) return response;
    const body = await response.json().catch(() => ({}));
    throw new Refusal(response.status, body.error?.message ?? `HTTP status ${response.status}`);
  }
}
