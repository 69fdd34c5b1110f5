import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { alert, auditLines } from '../../management/support.js';
import { configFile, startBridge } from '../../support/command.js';
import { describeWith } from '../../support/needs.js';
import { startTomcat } from '../../support/servers.js';
import { bearer, tokenOf } from './support.js';

describeWith(['tomcat'], 'a JVM behind the guard', () => {
  it("hides its secrets, and takes an alert's labels as arguments", { timeout: 120_000 }, async () => {
    const jvm = await startTomcat([], { java: '-Ddb.login=stored-hunter2' });
    const logging = 'java.util.logging:type=Logging';
    const file = configFile({
      stateDir: './state',
      targets: { app: { main: true, jvm: { url: jvm.rmi } } },
      access: [{ name: 'am', token: tokenOf('am'), allow: [{ read: ['*'], invoke: ['?etLoggerLevel'] }] }],
      actions: [
        { alert: 'PoolFull', mbean: logging, operation: 'setLoggerLevel', arguments: ['global', '{labels.level}'] },
      ],
    });
    const { url } = await startBridge(['--config', file]);
    const post = async (path: string, body: object): Promise<any> =>
      (await fetch(url + path, { method: 'POST', headers: bearer('am'), body: JSON.stringify(body) })).json();

    const runtime = { type: 'read', mbean: 'java.lang:type=Runtime' };
    const [all, inner] = await post('/jolokia/', [
      runtime,
      { ...runtime, attribute: 'SystemProperties', path: 'db.login' },
    ]);
    expect(all.value).toMatchObject({ SystemProperties: '***', InputArguments: '***', Pid: expect.any(Number) });
    expect(JSON.stringify([all, inner])).not.toContain('stored-hunter2');

    expect(await post('/alerts', { alerts: [alert({ level: 'FINE' })] })).toMatchObject({
      results: [{ outcome: 'succeeded' }],
    });
    expect(auditLines(join(dirname(file), 'state'))[1]).toMatchObject({ target: 'app', arguments: ['global', 'FINE'] });
    const level = await post('/jolokia/', {
      type: 'exec',
      mbean: logging,
      operation: 'getLoggerLevel',
      arguments: ['global'],
    });
    expect(level.value).toBe('FINE');
  });
});
