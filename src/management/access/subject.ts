import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';

type SubjectPart = readonly [type: string, value: string];

function spell(parts: readonly SubjectPart[]): string {
  return parts
    .map(([type, value]) => `${type.toUpperCase()}=${value.replace(/[\\,]/g, '\\$&')}`)
    .sort()
    .join(',');
}

/** openssl prints `é` as the bytes `\C3\A9`. */
function unescaped(value: string): string {
  return value.replace(/((?:\\[\da-f]{2})+)|\\(.)/gi, (_, bytes: string | undefined, char: string) =>
    bytes ? Buffer.from(bytes.replaceAll('\\', ''), 'hex').toString() : char,
  );
}

/** One spelling for `CN=ci,O=Shop`, `O = Shop, CN = ci` and `/O=Shop/CN=ci`. */
export function normalizeSubject(text: string): string {
  const subject = text.trim().replace(/^subject= ?/, '');
  // Newer openssl prints a comma inside a value as it is, so only one before the next type ends a part.
  const part = subject.startsWith('/') ? /(?:\\.|[^\\/])+/g : /(?:\\.|"[^"]*"|[^\\,]|,(?!\s*[\w.]+\s*=))+/g;
  const parts = (subject.match(part) ?? ['']).map((pair): SubjectPart => {
    const [, type, value] = /^\s*([\w.]+)\s*=\s*(\S.*?)\s*$/.exec(pair) ?? [];
    if (!type || !value) throw new TypeError(`${JSON.stringify(text)} is not a subject such as "CN=deployer,O=Shop"`);
    return [type, unescaped(value.replace(/^"(.*)"$/, '$1'))];
  });
  return spell(parts);
}

/** The subject of the client's certificate, if it showed one that the listener's authority has signed. */
export function verifiedSubject(socket: Socket | TLSSocket): string | undefined {
  if (!('authorized' in socket && socket.authorized)) return undefined;
  const { subject } = socket.getPeerCertificate() ?? {};
  if (!subject) return undefined;
  return spell(
    Object.entries(subject).flatMap(([type, values]) => [values].flat().map((v): SubjectPart => [type, String(v)])),
  );
}
