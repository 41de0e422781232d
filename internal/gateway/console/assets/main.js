// The console asks one node for everything twice a second. Asking, not
// streaming, keeps its cost to the node the same however busy the market is.

import { Activity } from './activity.js';
import { Cluster, Refusal } from './cluster.js';
import { byId, show } from './dom.js';
import { Markets } from './market.js';
import { showLink, showMembers } from './members.js';
import { openReport } from './report.js';

const PAUSE_MS = 500;

const cluster = new Cluster();
const markets = new Markets();
const activity = new Activity();
/** Ends the pause before the next turn. */
let wake = () => {};

async function refresh() {
  const status = await cluster.status();
  showMembers(status);
  const operator = JSON.parse(await cluster.text('/v1/whoami')).roles.includes('operator');
  byId('sign-out').hidden = !cluster.token;
  byId('find').hidden = !operator;
  await Promise.all([markets.refresh(cluster, operator), activity.refresh(cluster, status, operator)]);
  if (status.ready) showLink('good', `Live from ${status.id}`);
  else showLink('unsure', `${status.id} is not ready: ${status.problem}`);
}

/** @returns {Promise<void>} once a token has been typed in */
function signIn() {
  showLink('unsure', 'Not signed in');
  show('sign-in-error', cluster.token ? 'The cluster does not accept that token.' : '');
  byId('sign-in').showModal();
  return new Promise((resolve) => byId('sign-in').addEventListener('close', () => resolve(), { once: true }));
}

async function run() {
  for (;;) {
    try {
      if (!document.hidden) await refresh();
    } catch (error) {
      if (error instanceof Refusal && error.status === 401) {
        await signIn();
        continue;
      }
      showLink('bad', error instanceof Refusal ? error.message : 'No node answers; trying again');
    }
    await new Promise((resolve) => {
      wake = () => resolve(undefined);
      setTimeout(wake, PAUSE_MS);
    });
  }
}

/** @param {string} id @param {() => void} action */
function onSubmit(id, action) {
  byId(id).addEventListener('submit', (/** @type {Event} */ event) => {
    event.preventDefault();
    action();
  });
}

document.addEventListener('click', ({ target }) => {
  const chosen = target instanceof Element && target.closest('[data-symbol], [data-auction]');
  if (!(chosen instanceof HTMLElement)) return;
  if (chosen.dataset.auction) openReport(cluster, chosen.dataset.auction);
  markets.symbol = chosen.dataset.symbol ?? markets.symbol;
  wake();
});
document.addEventListener('change', () => wake());
byId('report-close').addEventListener('click', () => byId('report').close());
byId('sign-out').addEventListener('click', () => {
  cluster.token = '';
  location.assign(cluster.url); // a fresh page, so that nothing private stays on it
});
onSubmit('find', () => openReport(cluster, byId('find-number').value));
onSubmit('sign-in-form', () => {
  cluster.token = byId('token').value.trim();
  byId('token').value = '';
  byId('sign-in').close();
});
run();
