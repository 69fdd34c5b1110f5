export const otlpKeys = {};
