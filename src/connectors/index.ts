export { connect } from './connect.js';
export type { ConnectOptions } from './remote/options.js';
export type { RemoteConnection } from './remote/remote-connection.js';
