import type { IncomingHttpHeaders } from 'node:http';

/**
 * `own`: a program sent the request, or a page of ours. `foreign`: a page of another origin did.
 * `unproven`: a browser did, and nothing shows who made it do so.
 */
export type Provenance = 'own' | 'foreign' | 'unproven';

function isOwnUrl(url: string, headers: IncomingHttpHeaders): boolean {
  if (!URL.canParse(url)) return false;
  // A page cannot set X-Forwarded-Host without a preflight, and no preflight is ever granted.
  const hosts = [headers.host, String(headers['x-forwarded-host'] ?? '').split(',')[0]];
  const { host } = new URL(url);
  return host !== '' && hosts.some((own) => own?.trim().toLowerCase() === host);
}

export function provenanceOf(method: string | undefined, headers: IncomingHttpHeaders): Provenance {
  const site = headers['sec-fetch-site'];
  // `none` is the address bar, but also a link in a mail, and wherever either of them redirects to.
  if (site !== undefined) return site === 'same-origin' ? 'own' : site === 'none' ? 'unproven' : 'foreign';
  if (headers.origin !== undefined) return isOwnUrl(headers.origin, headers) ? 'own' : 'foreign';
  if (headers['x-requested-with'] === 'XMLHttpRequest') return 'own';
  if (headers.referer !== undefined) return isOwnUrl(headers.referer, headers) ? 'own' : 'foreign';
  // Over plain HTTP, a browser's GET for an image without a referrer has none of the headers above.
  const isBrowser = headers['user-agent']?.startsWith('Mozilla/');
  return isBrowser && (method === 'GET' || method === 'HEAD') ? 'unproven' : 'own';
}
