export const monitorKeys = {};
