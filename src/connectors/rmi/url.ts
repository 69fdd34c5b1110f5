export interface RmiAddress {
  readonly host: string;
  readonly port: number;
  /** The name that the connector has in the registry. */
  readonly binding: string;
}

const DEFAULT_REGISTRY_PORT = 1099;
const HOST = String.raw`(?:\[(?<ipv6>[\da-f:.]+(?:%\w+)?)\]|(?<host>[\p{L}\d_.-]+))`;
const HOST_AND_PORT = new RegExp(String.raw`^${HOST}:(?<port>\d+)$`, 'iu');
const SERVICE_URL = new RegExp(
  String.raw`^service:jmx:rmi://[^/]*/jndi/rmi://${HOST}?(?::(?<port>\d+))?/(?<binding>\S+)$`,
  'iu',
);

export const JMXMP_ADVICE = 'JMXMP is not supported: open the standard JMX port (RMI), or add a Jolokia agent';
export const WILDFLY_ADVICE = "WildFly's remoting is not supported: add a Jolokia agent, and use its http:// URL";

/** Parses `host:port` or a JMX service URL. An error does not repeat the text, which may hold a password. */
export function parseRmiUrl(url: string): RmiAddress {
  const protocol = /^service:jmx:([^:]*):/i.exec(url)?.[1] ?? '';
  if (/jmxmp/i.test(protocol)) throw new TypeError(JMXMP_ADVICE);
  if (/remot/i.test(protocol)) throw new TypeError(WILDFLY_ADVICE);
  const parts = (HOST_AND_PORT.exec(url) ?? SERVICE_URL.exec(url))?.groups;
  if (!parts) {
    throw new TypeError(
      'not the address of a JVM: it must look like host:9999, ' +
        'service:jmx:rmi:///jndi/rmi://host:9999/jmxrmi or http://host:8778/jolokia',
    );
  }
  const port = Number(parts.port ?? DEFAULT_REGISTRY_PORT);
  if (port < 1 || port > 65_535) throw new TypeError(`the port of a JVM is from 1 to 65535, not ${parts.port}`);
  return { host: parts.ipv6 ?? parts.host ?? 'localhost', port, binding: parts.binding ?? 'jmxrmi' };
}
