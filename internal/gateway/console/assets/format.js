// Values in traders' shorthand.

/** @import {Leg, Market} from './types.js' */

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** @param {number | undefined} n @returns {string} */
export const count = (n) => n?.toLocaleString('en-US') ?? '';

/** @param {string} time RFC 3339 in UTC @returns {string} */
export const clock = (time) => time.slice(11, 19);

/** @param {string | undefined} word such as better_order @returns {string} */
export const spaced = (word) => word?.replaceAll('_', ' ') ?? '';

/** @param {Market | undefined} m @returns {string} */
export const market = (m) => `${m?.bid ?? '–'} / ${m?.ask ?? '–'}`;

/** @param {string} symbol @returns {{root: string, expiry: string, series: string}} */
function parts(symbol) {
  const osi = /^(.+)(\d\d)(\d\d)(\d\d)([CP])(\d{8})$/.exec(symbol);
  if (!osi) return { root: symbol, expiry: '', series: 'stock' };
  const [, root, year, month, day, right, strike] = osi;
  return { root, expiry: `${day}${MONTHS[Number(month) - 1]}${year}`, series: `${Number(strike) / 1000}${right}` };
}

/**
 * Names a series, "XYZ 15Jan27 45C", or a strategy, "XYZ 15Jan27 +45C −2×50C".
 * @param {{symbol?: string, legs?: Leg[]}} what @returns {string}
 */
export function instrument({ symbol = '', legs }) {
  if (!legs?.length) return Object.values(parts(symbol)).filter(Boolean).join(' ');
  const words = [parts(legs[0].symbol).root];
  let lastExpiry = '';
  for (const leg of legs) {
    const { expiry, series } = parts(leg.symbol);
    if (expiry && expiry !== lastExpiry) words.push((lastExpiry = expiry));
    words.push(`${leg.side === 'buy' ? '+' : '−'}${leg.ratio > 1 ? `${leg.ratio}×` : ''}${series}`);
  }
  return words.join(' ');
}
