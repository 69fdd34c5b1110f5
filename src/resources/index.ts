export { Apache, type ApacheOptions } from './apache/apache.js';
export { registerNodeMBeans } from './node/register.js';
