// An auction's report: the page that `replay auction --html` writes, in a frame.
// It is fetched, not linked to, because the request must carry the credential.

import { Refusal } from './cluster.js';
import { byId, el, empty, show } from './dom.js';

/** @import {Cluster} from './cluster.js' */

const REPLAY_TIMEOUT_MS = 120000;

let latest = 0; // counts requests, so that a slow answer cannot cover a later one

/** @param {Cluster} cluster @param {string} auction its number */
export async function openReport(cluster, auction) {
  const request = ++latest;
  const [body, save] = [byId('report-body'), byId('report-save')];
  URL.revokeObjectURL(save.href);
  save.hidden = true;
  show('report-title', `Auction ${auction}`);
  body.replaceChildren(empty('Replaying the journal…'));
  byId('report').showModal();
  try {
    const page = await cluster.text(`/v1/auctions/${auction}/report`, REPLAY_TIMEOUT_MS);
    if (request !== latest) return;
    const url = URL.createObjectURL(new Blob([page], { type: 'text/html' }));
    Object.assign(save, { href: url, download: `auction-${auction}.html`, hidden: false });
    body.replaceChildren(el('iframe', { sandbox: '', title: `Report on auction ${auction}`, src: url }));
  } catch (error) {
    if (request === latest) body.replaceChildren(empty(error instanceof Refusal ? error.message : 'The node did not answer. Try again.'));
  }
}
