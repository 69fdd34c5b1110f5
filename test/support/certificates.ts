import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { tempFolder } from './files.js';

/** A new authority. Needs `openssl`. */
export function newAuthority() {
  const folder = tempFolder();
  let count = 0;
  const selfSigned = (subject: string, ...more: string[]) => {
    const [certFile, keyFile] = [join(folder, `${++count}.pem`), join(folder, `${count}.key`)];
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile];
    const args = ['req', '-x509', '-utf8', ...key, '-subj', subject, '-out', certFile, ...more];
    execFileSync('openssl', args, { stdio: 'pipe' });
    return { certFile, keyFile };
  };
  const own = selfSigned('/CN=Shop CA');
  const issue = (subject: string, altName?: string) => {
    const names = altName ? ['-addext', `subjectAltName=${altName}`] : [];
    return selfSigned(subject, '-CA', own.certFile, '-CAkey', own.keyFile, ...names);
  };
  return { caFile: own.certFile, issue, selfSigned };
}
