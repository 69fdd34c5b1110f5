export const actionKeys = {};
