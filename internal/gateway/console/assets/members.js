// The top bar and the members' cards.

import { byId, el, show } from './dom.js';
import { clock, count } from './format.js';

/** @import {Member, Status} from './types.js' */

/** @type {Record<string, [string, string]>} */
const AGREEMENT = { agrees: ['good', 'hash agrees'], differs: ['bad', 'hash differs'] };

/** @param {'good' | 'unsure' | 'bad'} tone @param {string} text */
export function showLink(tone, text) {
  byId('link').className = `pill ${tone}`;
  show('link', text);
  document.body.classList.toggle('stale', tone === 'bad');
}

/** @param {Status} status */
export function showMembers(status) {
  const facts = { Seq: count(status.seq), Epoch: status.epoch, Clock: status.seq ? `${clock(status.time)} UTC` : '–' };
  show('position', ...Object.entries(facts).map(([name, value]) => el('div', {}, el('dt', {}, name), el('dd', {}, value))));
  show('members', ...(status.members ?? []).map(card));
}

/** @param {Member} member @returns {HTMLElement} */
function card(member) {
  const down = member.role === 'unreachable';
  const [tone, agreement] = AGREEMENT[member.agreement] ?? ['soft', 'hash not compared'];
  const suffrage = member.suffrage === 'voter' ? '' : `, ${member.suffrage}`;
  return el(`article.member.${member.role}`, { 'data-member': member.id },
    el('h2', {}, member.id),
    el('span.role', {}, member.role + suffrage),
    el('span.url.soft', {}, member.url?.replace(/^https?:\/\//, '')),
    el('p', {},
      el('span', {}, el('span.soft', {}, down ? 'last seq ' : 'seq '), count(member.seq)),
      el('span', {}, el('span.soft', {}, 'lag '), count(member.lag)),
      el(`span.${down && tone === 'good' ? 'soft' : tone}`, {}, agreement),
      el('code.soft', { title: member.hash }, member.hash.slice(0, 8))));
}
